// The graph for a terminal: a paragraph for each factor.

#include "Formats.h"

#include "ppl/Runtime/Support/Format.h"

#include "ppl/Runtime/Model/Description.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/Unicode.h"

namespace ppl::graph {

using llvm::StringRef;
using runtime::concat;

std::string printable(StringRef text) {
  std::string shown;
  while (!text.empty()) {
    const llvm::UTF8 *next = text.bytes_begin();
    llvm::UTF32 letter = 0;
    bool isShown = llvm::convertUTF8Sequence(&next, text.bytes_end(), &letter,
                                             llvm::strictConversion) ==
                       llvm::conversionOK &&
                   llvm::sys::unicode::isPrintable(static_cast<int>(letter));
    StringRef bytes = text.take_front(isShown ? next - text.bytes_begin() : 1);
    shown += isShown ? bytes.str() : "\\x" + llvm::toHex(bytes);
    text = text.drop_front(bytes.size());
  }
  return shown;
}

static std::string loopAt(int64_t line) {
  return line > 0 ? concat("the loop at line ", line) : "a loop";
}

std::string titleOf(const Plate &plate) {
  return plate.header.empty() ? loopAt(plate.line) : plate.header;
}

static std::string nameOf(const Factor &factor) {
  if (factor.kind == Factor::Kind::Term)
    return "factor";
  return factor.address.empty() ? "\"\"" : printable(factor.address);
}

static std::string listFactors(const FactorGraph &graph,
                               llvm::ArrayRef<int64_t> ids) {
  std::vector<std::string> names;
  for (int64_t id : ids)
    names.push_back(concat(nameOf(graph.factors.at(id)), " (", id, ")"));
  return llvm::join(names, ", ");
}

static std::string listPlates(const FactorGraph &graph, size_t innermost) {
  const Plate &plate = graph.plates[innermost];
  return (plate.parent ? listPlates(graph, *plate.parent) + ", " : "") +
         printable(titleOf(plate));
}

static std::string explainGrowth(const Update &update) {
  std::string loop = loopAt(update.loopLine);
  std::string cause = update.variable.empty()
                          ? "the new value"
                          : concat("'", printable(update.variable), "'");
  switch (update.cost.reason) {
  case SliceCost::Reason::None:
    return "constant";
  case SliceCost::Reason::FollowsCalls:
    return concat(
        "the calls whose arguments or results change, of those made from line ",
        update.loopLine);
  case SliceCost::Reason::UsedByEveryCall:
    return concat("a whole recursion: ", cause,
                  " reaches every call made from line ", update.loopLine);
  case SliceCost::Reason::ListedReaders:
    return concat("the readers of an element of ", cause, " in ", loop);
  case SliceCost::Reason::ScannedReaders:
    return concat("the readers of an element of ", cause,
                  ", found by scanning ", loop);
  case SliceCost::Reason::UsedByEveryPass:
    return concat("a whole loop: ", cause, " reaches every pass of ", loop);
  case SliceCost::Reason::CarriedOn:
    return concat("a whole loop: ", cause, " carries the change through ",
                  loop);
  case SliceCost::Reason::DecidesPasses:
    return concat("a whole loop: ", cause, " decides the passes of ", loop);
  }
  llvm_unreachable("unknown reason");
}

static std::string paragraphOf(const FactorGraph &graph, const Factor &factor) {
  std::string text = concat(factor.id, ". ", nameOf(factor));
  if (factor.kind != Factor::Kind::Term)
    text += " ~ " + factor.distribution;
  if (factor.kind == Factor::Kind::Observed)
    text += ", observed";
  if (factor.line > 0)
    text += concat(", line ", factor.line);
  text += '\n';

  auto addRow = [&](std::string label, const std::string &value) {
    constexpr size_t labelWidth = 15;
    label.resize(labelWidth, ' ');
    text += concat("   ", label, value, '\n');
  };
  if (factor.plate)
    addRow("inside", listPlates(graph, *factor.plate));
  if (!factor.dependsOn.empty())
    addRow("depends on", listFactors(graph, factor.dependsOn));
  if (factor.update) {
    const SliceCost &cost = factor.update->cost;
    addRow("update scores",
           (cost.scores.empty() ? "no other site"
                                : listFactors(graph, cost.scores)) +
               (cost.changesStructure ? "; it can add or drop latents" : ""));
    addRow("update cost", explainGrowth(*factor.update));
    addRow("role and move",
           concat(nameOf(factor.update->role), ": ", factor.update->move));
    for (const std::string &refusal : factor.update->refusals)
      addRow("declined", refusal);
  }
  return text;
}

static std::string listEntries(const FactorGraph &graph,
                               const BoundPlan &bound) {
  constexpr size_t kernelWidth = 19;
  std::string text = "\nA sweep of mcmc starts as\n";
  for (const runtime::Plan::Entry &entry : bound.plan.entries) {
    std::vector<int64_t> ids;
    for (int64_t statement : entry.block)
      ids.push_back(bound.description.statements[statement].factor);
    std::string kernel(nameOf(entry.kernel));
    kernel.resize(kernelWidth, ' ');
    text += concat("   ", kernel, listFactors(graph, ids),
                   entry.frequency == 0 ? "; only if the rest prove slow" : "",
                   '\n');
  }
  return text;
}

std::string toText(const FactorGraph &graph) {
  size_t count = graph.factors.size();
  std::string text =
      concat(graph.isBayesian() ? "Bayesian" : "Markov", " network, ", count,
             count == 1 ? " factor\n" : " factors\n");
  for (const Factor &factor : llvm::make_second_range(graph.factors))
    text += '\n' + paragraphOf(graph, factor);
  if (graph.plan && !graph.plan->plan.entries.empty())
    text += listEntries(graph, *graph.plan);
  return text;
}

} // namespace ppl::graph
