// The graph for programs. docs/graph.md lists the keys.

#include "Formats.h"

#include "llvm/Support/JSON.h"

namespace ppl::graph {

namespace json = llvm::json;

static json::Value textOf(const std::string &text) {
  return json::isUTF8(text) ? text : json::fixUTF8(text);
}

static json::Value textOrNull(const std::string &text) {
  return text.empty() ? nullptr : textOf(text);
}

static json::Value lineOrNull(int64_t line) {
  return line > 0 ? json::Value(line) : nullptr;
}

static json::Value plateId(std::optional<size_t> index) {
  return index ? json::Value(*index + 1) : nullptr;
}

static void writeIds(json::OStream &out, llvm::StringRef key,
                     llvm::ArrayRef<int64_t> ids) {
  out.attributeArray(key, [&] {
    for (int64_t id : ids)
      out.value(id);
  });
}

static void writeUpdate(json::OStream &out, const Update &update) {
  using Growth = SliceCost::Growth;
  Growth growth = update.cost.growth();
  writeIds(out, "scores", update.cost.scores);
  out.attribute("changes_structure", update.cost.changesStructure);
  out.attribute("growth", growth == Growth::Constant  ? "constant"
                          : growth == Growth::Readers ? "readers"
                                                      : "whole_loop");
  out.attribute("loop_line", lineOrNull(update.loopLine));
  out.attribute("variable", textOrNull(update.variable));
}

static void writeFactor(json::OStream &out, const Factor &factor) {
  bool isTerm = factor.kind == Factor::Kind::Term;
  out.attribute("id", factor.id);
  out.attribute("line", lineOrNull(factor.line));
  out.attribute("address", isTerm ? nullptr : textOf(factor.address));
  writeIds(out, "depends_on", factor.dependsOn);
  out.attribute("kind", isTerm                                ? "factor"
                        : factor.kind == Factor::Kind::Latent ? "latent"
                                                              : "observed");
  out.attribute("distribution", textOrNull(factor.distribution));
  out.attribute("plate", plateId(factor.plate));
  if (factor.update)
    out.attributeObject("update", [&] { writeUpdate(out, *factor.update); });
}

static void writePlate(json::OStream &out, const Plate &plate, size_t index) {
  out.attribute("id", plateId(index));
  out.attribute("line", lineOrNull(plate.line));
  out.attribute("header", textOrNull(plate.header));
  out.attribute("parent", plateId(plate.parent));
}

/// An array with one object a line, which reads and compares well.
static void writeRows(llvm::raw_ostream &stream, size_t count,
                      llvm::function_ref<void(json::OStream &, size_t)> write) {
  stream << '[';
  for (size_t row = 0; row < count; ++row) {
    stream << (row == 0 ? "\n  " : ",\n  ");
    json::OStream out(stream);
    out.object([&] { write(out, row); });
  }
  stream << ']';
}

std::string toJson(const FactorGraph &graph) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  stream << "{\"network\":\"" << (graph.isBayesian() ? "bayesian" : "markov")
         << "\",\n \"factors\":";
  auto next = graph.factors.begin();
  writeRows(stream, graph.factors.size(), [&](json::OStream &out, size_t) {
    writeFactor(out, (next++)->second);
  });
  stream << ",\n \"plates\":";
  writeRows(stream, graph.plates.size(), [&](json::OStream &out, size_t row) {
    writePlate(out, graph.plates[row], row);
  });
  stream << "}\n";
  return text;
}

} // namespace ppl::graph
