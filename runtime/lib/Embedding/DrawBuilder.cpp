#include "DrawBuilder.h"

namespace ppl::embedding {

/// A draw that lacks the column has another one, or none, at its position.
static bool isAt(const Draw &draw, const std::string &name, size_t position) {
  return position < draw.cells.size() &&
         draw.cells[position].name.data() == name.data();
}

std::optional<double> Draw::find(std::string_view name) const {
  auto found = positions.find(name);
  if (found == positions.end() || !isAt(*this, found->first, found->second))
    return std::nullopt;
  return cells[found->second].value;
}

void DrawBuilder::addColumn(std::string_view name, std::string_view) {
  columns.push_back(draw.positions.emplace(name, 0).first);
}

void DrawBuilder::addDraw(const runtime::Draw &source) {
  ++draw.iteration;
  draw.logDensity = source.logDensity;
  draw.logWeight = source.logWeight;
  draw.cells.clear();
  for (const runtime::Cell &cell : source.cells) {
    // As in the draws file, a name that comes twice keeps the later value.
    auto &[name, position] = *columns[cell.column];
    if (!isAt(draw, name, position)) {
      position = draw.cells.size();
      draw.cells.emplace_back();
    }
    draw.cells[position] = {name, cell.asReal(),
                            cell.isInteger ? std::optional(cell.word)
                                           : std::nullopt};
  }
}

} // namespace ppl::embedding
