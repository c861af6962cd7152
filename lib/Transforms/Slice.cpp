// Outlines the functions that run over a trace.
//
// Each latent statement gets a slice, which a `SliceWalker` builds along a
// `SlicePlan`. A slice that needs an unchanged value asks `TraceSlots` to keep
// it, and every other slice must then store that value when it changes. So all
// are built again until none asks for more. The whole execution comes last.

#include "Slicing/Execution.h"
#include "Slicing/Forms.h"
#include "Slicing/SliceWalker.h"
#include "Utils/Exits.h"
#include "Utils/Normalise.h"
#include "Utils/Outlining.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Runtime/Support/Thresholds.h"
#include "ppl/Transforms/Passes.h"

#include <deque>

namespace ppl {
#define GEN_PASS_DEF_SLICE
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

/// Keeps all slices together within their budget.
static void abandonLargest(std::deque<SlicePlan> &plans, ModelOp model) {
  using namespace runtime::thresholds;
  size_t budget = sliceBudget;
  model.walk([&](Operation *) { budget += sliceBudgetPerOp; });
  SmallVector<std::pair<size_t, size_t>> bySize;
  for (auto [index, plan] : llvm::enumerate(plans))
    bySize.emplace_back(plan.reach.ops.size(), index);
  llvm::sort(bySize);
  for (auto [size, index] : bySize) {
    plans[index].isAbandoned = size > budget;
    budget -= plans[index].isAbandoned ? 0 : size;
  }
}

namespace {

/// The functions of one flavour, which share their slots.
class FlavourOutliner {
public:
  FlavourOutliner(ModuleOp module, ModelOp density, StringRef flavour);

  Attribute outline();

private:
  OwningOpRef<func::FuncOp> createTraceFunction(const Twine &name) const;
  OwningOpRef<func::FuncOp> writeSlice(SlicePlan &plan);
  Attribute finish(OwningOpRef<func::FuncOp> function) const;
  size_t demandCount() const;

  ModuleOp module;
  ModelOp density;
  StringRef flavour;
  AppendPositions positions;
  Structure structure;
  std::optional<Influences> variational;
  TraceSlots slots;
  std::deque<SlicePlan> plans;
};

} // namespace

FlavourOutliner::FlavourOutliner(ModuleOp module, ModelOp density,
                                 StringRef flavour)
    : module(module), density(density), flavour(flavour),
      positions(addAppendPositions(density)),
      structure(density, keyedStatementsOf(density)), slots(structure) {
  if (flavour == "blanket")
    variational.emplace(density, Influences::Kind::Variational);
  density.walk([&](SampleOp sample) {
    if (isLatent(sample))
      plans.emplace_back(
          structure, variational ? *variational : structure.influences, sample);
  });
  abandonLargest(plans, density);
  for (SlicePlan &plan : plans)
    plan.isAbandoned |= flavour == "whole";
}

OwningOpRef<func::FuncOp>
FlavourOutliner::createTraceFunction(const Twine &name) const {
  Builder builder(density->getContext());
  return createFunction(density, flavour + "." + name,
                        {{"frames", builder.getType<FramesType>()},
                         {"pass", builder.getI64Type()}});
}

OwningOpRef<func::FuncOp> FlavourOutliner::writeSlice(SlicePlan &plan) {
  if (plan.isAbandoned)
    return {};
  plan.prepare();
  OwningOpRef<func::FuncOp> function =
      createTraceFunction("slice." + Twine(factorNumber(plan.seed)));
  (variational ? writeSignal : writeUpdate)(plan, slots, positions, *function);
  return function;
}

size_t FlavourOutliner::demandCount() const {
  size_t count = slots.keptCount();
  for (const SlicePlan &plan : plans)
    count += plan.demandCount();
  return count;
}

Attribute FlavourOutliner::finish(OwningOpRef<func::FuncOp> function) const {
  simplifyOutlined(*function);
  makeExitsExplicit(*function);
  if (flavour == "open")
    (*function)->setAttr(openAttrName, UnitAttr::get(module->getContext()));
  return addFunction(module, std::move(function));
}

Attribute FlavourOutliner::outline() {
  std::vector<OwningOpRef<func::FuncOp>> slices(plans.size());
  for (size_t settled = -1; settled != demandCount();) {
    settled = demandCount();
    for (auto [plan, slice] : llvm::zip(plans, slices))
      slice = writeSlice(plan);
  }

  MLIRContext *context = module.getContext();
  SmallVector<Attribute> described;
  SetVector<int64_t> evenRows;
  for (auto [plan, slice] : llvm::zip(plans, slices)) {
    Entries entries(context);
    entries.addInt("statement", statementIndex(plan.seed))
        .addInt("role", static_cast<int64_t>(roleInTrace(
                            plan.seed, plan.reach.changesStructure())))
        .addFlag("needs_audit", plan.needsAudit)
        .addFlag("changes_structure", plan.reach.changesStructure())
        .addFlag("moves_support", plan.reach.changesSupport());
    if (slice)
      entries.add("function", finish(std::move(slice)));
    described.push_back(entries.done());
    for (SampleOp sample : plan.reach.assumedEvenRows())
      evenRows.insert(statementIndex(sample));
  }

  OwningOpRef<func::FuncOp> execution = createTraceFunction("execute");
  writeExecution(structure, slots, positions,
                 /*inlinesVisits=*/flavour == "whole", *execution);
  return Entries(context)
      .add("execute", finish(std::move(execution)))
      .addList("slices", described)
      .add("even_rows", DenseI64ArrayAttr::get(context, evenRows.getArrayRef()))
      .add("regions", slots.describeRegions())
      .done();
}

namespace {

struct SlicePass : ppl::impl::SliceBase<SlicePass> {
  using SliceBase::SliceBase;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    FailureOr<ModelOp> model = prepareModel(module);
    if (failed(model))
      return signalPassFailure();

    NamedAttrList traces(
        dyn_cast_or_null<DictionaryAttr>(getDescribed(module, "traces")));
    std::vector<std::string> wanted(flavours.begin(), flavours.end());
    if (wanted.empty())
      wanted = {"update"};
    for (const std::string &flavour : wanted) {
      if (!llvm::is_contained({"update", "pruned", "whole", "blanket", "open"},
                              flavour)) {
        emitError(module.getLoc())
            << "unknown flavour '" << flavour
            << "'; expected update, pruned, whole, blanket or open";
        return signalPassFailure();
      }
      if (traces.get(flavour))
        continue;
      OwningOpRef<ModelOp> density =
          flavour == "pruned" ? prunedDensityOf(*model) : densityOf(*model);
      if (!density)
        continue;
      // Terms pay only in a slice that computes values.
      if (flavour != "whole" && flavour != "blanket")
        exposeSums(*density);
      hoistIndices(*density);
      exposeCaptures(*density);
      traces.set(flavour, FlavourOutliner(module, *density, flavour).outline());
    }
    describe(module, "traces", traces.getDictionary(&getContext()));
  }
};

} // namespace
