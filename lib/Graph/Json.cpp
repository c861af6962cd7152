// The graph for programs. docs/graph.md lists the keys.

#include "Formats.h"

#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/JsonWriter.h"

namespace ppl::graph {

using runtime::JsonWriter;

static std::optional<std::string> textOrNull(const std::string &text) {
  return text.empty() ? std::nullopt : std::optional(text);
}

static std::optional<int64_t> lineOrNull(int64_t line) {
  return line > 0 ? std::optional(line) : std::nullopt;
}

static std::optional<size_t> plateId(std::optional<size_t> index) {
  return index ? std::optional(*index + 1) : std::nullopt;
}

static void writeUpdate(JsonWriter &out, const Update &update) {
  using Growth = SliceCost::Growth;
  Growth growth = update.cost.growth();
  out.key("scores").values(update.cost.scores);
  out.field("changes_structure", update.cost.changesStructure);
  out.field("growth", growth == Growth::Constant  ? "constant"
                      : growth == Growth::Readers ? "readers"
                                                  : "whole_loop");
  out.field("loop_line", lineOrNull(update.loopLine));
  out.field("variable", textOrNull(update.variable));
  out.field("role", nameOf(update.role));
  out.field("move", update.move);
}

static void writeFactor(JsonWriter &out, const Factor &factor) {
  bool isTerm = factor.kind == Factor::Kind::Term;
  out.field("id", factor.id);
  out.field("line", lineOrNull(factor.line));
  out.field("address", isTerm ? std::nullopt : std::optional(factor.address));
  out.key("depends_on").values(factor.dependsOn);
  out.field("kind", isTerm                                ? "factor"
                    : factor.kind == Factor::Kind::Latent ? "latent"
                                                          : "observed");
  out.field("distribution", textOrNull(factor.distribution));
  out.field("plate", plateId(factor.plate));
  if (factor.update)
    out.key("update").object([&] { writeUpdate(out, *factor.update); });
}

static void writePlate(JsonWriter &out, const Plate &plate, size_t index) {
  out.field("id", plateId(index));
  out.field("line", lineOrNull(plate.line));
  out.field("header", textOrNull(plate.header));
  out.field("parent", plateId(plate.parent));
}

/// An array with one object a line, which reads and compares well.
static std::string
rowsOf(size_t count, llvm::function_ref<void(JsonWriter &, size_t)> write) {
  std::string text = "[";
  for (size_t row = 0; row < count; ++row) {
    JsonWriter out;
    out.object([&] { write(out, row); });
    text += (row == 0 ? "\n  " : ",\n  ") + out.text();
  }
  return text + ']';
}

std::string toJson(const FactorGraph &graph) {
  auto next = graph.factors.begin();
  std::string factors =
      rowsOf(graph.factors.size(), [&](JsonWriter &out, size_t) {
        writeFactor(out, (next++)->second);
      });
  std::string plates =
      rowsOf(graph.plates.size(), [&](JsonWriter &out, size_t row) {
        writePlate(out, graph.plates[row], row);
      });
  JsonWriter plan;
  if (graph.plan)
    graph.plan->plan.write(plan, graph.plan->description);
  else
    plan.value(nullptr);
  return runtime::concat(
      "{\"network\":\"", graph.isBayesian() ? "bayesian" : "markov",
      "\",\n \"factors\":", factors, ",\n \"plates\":", plates,
      ",\n \"plan\":", plan.text(), "}\n");
}

} // namespace ppl::graph
