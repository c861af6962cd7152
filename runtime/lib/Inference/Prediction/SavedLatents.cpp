#include "SavedLatents.h"

#include "ppl/Runtime/Execution/DrawWriter.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

void SavedLatents::addColumn(std::string_view name) {
  columnOfName.try_emplace(std::string(name), entries.size());
  entries.emplace_back();
}

void SavedLatents::load(const Draw &draw) {
  std::ranges::fill(entries, Entry());
  // A latent comes before any record that has taken its name.
  for (const Cell &cell : draw.cells)
    if (!entries[cell.column].cell)
      entries[cell.column].cell = cell;
}

SavedLatents::Entry *SavedLatents::entryOf(const Text *address, Node &node) {
  if (!node.column &&
      std::exchange(node.columnsSeen, entries.size()) < entries.size())
    if (auto found = columnOfName.find(columnName(address, indices));
        found != columnOfName.end())
      node.column = found->second;
  return node.column && entries[*node.column].cell ? &entries[*node.column]
                                                   : nullptr;
}

std::optional<Word> SavedLatents::findScalar(Runner &runner, Node &node) {
  auto name = [&] { return columnName(runner.pending.address, indices); };
  Entry *entry = entryOf(runner.pending.address, node);
  if (!entry || !entry->cell)
    return std::nullopt;
  entry->isLatent = true;
  const std::optional<Cell> &cell = entry->cell;
  const Statement &source = runner.statement(runner.pending.statement);
  double value = cell->asReal();
  bool isReal = source.type.scalar == ScalarType::Real;
  if (isReal && std::isfinite(value))
    return toWord(value);
  if (cell->isInteger)
    return cell->word;
  if (asOutcome(value) == asOutcome(0.5))
    runner.fail(source.place,
                concat("the draws give '", name(), "' the value ", value,
                       ", but this statement needs ",
                       isReal ? "a finite number" : "a whole number",
                       "; are they from another model?"));
  return asOutcome(value);
}

std::optional<Word> SavedLatents::findElements(Runner &runner, Node &node,
                                               unsigned rank) {
  if (rank == 0)
    return findScalar(runner, node);
  std::vector<Word> elements;
  for (;;) {
    if (node.elements.size() == elements.size())
      node.elements.emplace_back();
    indices.push_back(std::ssize(elements));
    std::optional<Word> element =
        findElements(runner, node.elements[elements.size()], rank - 1);
    indices.pop_back();
    if (!element)
      break;
    elements.push_back(*element);
  }
  if (elements.empty())
    return std::nullopt;
  int64_t length = std::ssize(elements);
  Array *array = runner.arena.allocateShared(length);
  for (int64_t i = 0; i < length; ++i)
    array->initialise(i, elements[i]);
  return toWord(array);
}

std::optional<Word> SavedLatents::find(Runner &runner) {
  const Suspension &pending = runner.pending;
  const Statement &source = runner.statement(pending.statement);
  std::optional<Word> value =
      findElements(runner, nodes[pending.address], source.type.rank);
  if (!value || source.type.rank == 0)
    return value;
  int64_t saved = fromWord<const Array *>(*value)->length,
          needed = source.distribution->support(pending.parameters).length;
  if (saved != needed)
    runner.fail(
        source.place,
        concat("the draws give '", pending.address->chars, "' ", saved,
               " elements, but here it has ", needed,
               "; one site cannot be kept in part, so give each element "
               "an address of its own"));
  return value;
}

void SavedLatents::checkElements(Runner &runner, Node &node, Word value,
                                 unsigned rank) {
  if (rank > 0) {
    const auto &array = *fromWord<const Array *>(value);
    node.elements.resize(std::max<size_t>(node.elements.size(), array.length));
    for (int64_t i = 0; i < array.length; ++i) {
      indices.push_back(i);
      checkElements(runner, node.elements[i], array.integer(i), rank - 1);
      indices.pop_back();
    }
    return;
  }
  const Statement &source = runner.statement(runner.pending.statement);
  const Entry *entry = entryOf(runner.pending.address, node);
  Cell recorded{0, source.type.scalar == ScalarType::Int, value};
  if (entry && entry->isLatent && entry->cell &&
      entry->cell->asReal() != recorded.asReal())
    runner.fail(
        source.place,
        concat("this record has taken the column of the latent '",
               columnName(runner.pending.address, indices),
               "', whose draws are lost; give it another name, and fit again"));
}

void SavedLatents::checkRecord(Runner &runner) {
  const Suspension &pending = runner.pending;
  checkElements(runner, nodes[pending.address], pending.value,
                runner.statement(pending.statement).type.rank);
}

} // namespace ppl::runtime
