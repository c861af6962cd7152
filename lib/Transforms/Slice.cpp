// Outlines the functions of each flavour, and settles the layout that they
// share. Emitter.h describes how one function is made.

#include "Emitter.h"
#include "Outlining.h"
#include "Simplify.h"

#include "ppl/Analysis/Provenance.h"
#include "ppl/Dialect/Comprehension.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Transforms/Passes.h"

namespace ppl {
#define GEN_PASS_DEF_SLICE
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

/// Gives each append its index as a value, unless the pass tells it.
static AppendPositions addAppendPositions(ModelOp model) {
  AppendPositions positions;
  model.walk([&](AppendOp append) {
    auto carried = dyn_cast<BlockArgument>(append.getArray());
    if (carried && appendOfEachPass(carried) == append &&
        isEmptyArray(forwardedFrom(carried).back()->get()))
      return;
    OpBuilder builder(append);
    positions[append] =
        LengthOp::create(builder, append.getLoc(), append.getArray());
  });
  return positions;
}

/// Slices can add up to the square of the model, as when each statement feeds a
/// running total. The largest then give way to running the whole program, which
/// costs little more than they would.
static void abandonLargest(std::vector<SlicePlan> &plans, ModelOp model) {
  size_t modelSize = 0;
  model.walk([&](Operation *) { ++modelSize; });
  size_t budget = 2000 + 6 * modelSize;
  SmallVector<SlicePlan *> bySize(llvm::make_pointer_range(plans));
  llvm::sort(bySize, [](SlicePlan *first, SlicePlan *second) {
    return std::pair(first->reach.ops.size(), first) <
           std::pair(second->reach.ops.size(), second);
  });
  for (SlicePlan *plan : bySize) {
    plan->isAbandoned = plan->reach.ops.size() > budget;
    budget -= plan->isAbandoned ? 0 : plan->reach.ops.size();
  }
}

namespace {

class FlavourOutliner {
public:
  FlavourOutliner(const Structure &structure, const AppendPositions &positions,
                  StringRef flavour)
      : structure(structure), positions(positions), flavour(flavour),
        model(structure.model), layout(structure) {}

  Attribute outline(ModuleOp module);

private:
  void planSlices();
  OwningOpRef<func::FuncOp> emit(SlicePlan &plan);
  Attribute finish(ModuleOp module, OwningOpRef<func::FuncOp> function) const;
  size_t demands() const;

  const Structure &structure;
  const AppendPositions &positions;
  StringRef flavour;
  ModelOp model;
  TraceLayout layout;
  std::vector<SlicePlan> plans;
};

void FlavourOutliner::planSlices() {
  bool isBlanket = flavour == "blanket";
  model.walk([&](SampleOp sample) {
    if (isLatent(sample))
      plans.push_back({sample, isBlanket ? Mode::Blanket : Mode::Update,
                       Reach(sample, isBlanket ? Reach::Kind::Variational
                                               : Reach::Kind::Update)});
  });
  abandonLargest(plans, model);
  for (SlicePlan &plan : plans)
    plan.isAbandoned |= flavour == "whole";
}

OwningOpRef<func::FuncOp> FlavourOutliner::emit(SlicePlan &plan) {
  if (plan.isAbandoned)
    return {};
  Builder builder(model.getContext());
  std::string name = plan.seed
                         ? "slice." + std::to_string(factorNumber(plan.seed))
                         : "execute";
  OwningOpRef<func::FuncOp> function =
      createFunction(model, flavour + "." + name,
                     {builder.getType<FramesType>(), builder.getI64Type()});
  Emitter(structure, positions, layout, plan, *function).emitFunction();
  return function;
}

/// Grows whenever a function asks for something that the others must provide.
size_t FlavourOutliner::demands() const {
  size_t count = layout.keptCount();
  for (const SlicePlan &plan : plans)
    count += plan.wanted.size() + plan.isAbandoned;
  return count;
}

Attribute FlavourOutliner::finish(ModuleOp module,
                                  OwningOpRef<func::FuncOp> function) const {
  eraseDeadOps(*function);
  markSharedArrays(*function);
  if (flavour == "open")
    (*function)->setAttr(openAttrName, UnitAttr::get(module.getContext()));
  return addFunction(module, std::move(function));
}

Attribute FlavourOutliner::outline(ModuleOp module) {
  planSlices();
  std::vector<OwningOpRef<func::FuncOp>> slices(plans.size());
  for (size_t settled = -1; settled != demands();) {
    settled = demands();
    for (auto [plan, slice] : llvm::zip(plans, slices))
      slice = emit(plan);
  }

  MLIRContext *context = module.getContext();
  SmallVector<Attribute> described;
  SetVector<int64_t> evenRows;
  for (auto [plan, slice] : llvm::zip(plans, slices)) {
    Entries entries(context);
    entries.addInt("statement", statementIndex(plan.seed))
        .addFlag("needs_audit", plan.needsAudit)
        .addFlag("changes_structure", plan.reach.changesStructure)
        .addFlag("moves_support", plan.reach.changesSupport);
    if (slice)
      entries.add("function", finish(module, std::move(slice)));
    described.push_back(entries.done());
    for (Operation *sample : plan.reach.assumedEvenRows)
      evenRows.insert(statementIndex(sample));
  }
  SlicePlan whole{nullptr, Mode::Execute, structure.anyLatent};
  return Entries(context)
      .add("execute", finish(module, emit(whole)))
      .addList("slices", described)
      .add("even_rows", DenseI64ArrayAttr::get(context, evenRows.getArrayRef()))
      .add("regions", layout.describeRegions())
      .done();
}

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
      AppendPositions positions = addAppendPositions(*density);
      Structure structure(*density, keyedStatementsOf(*density));
      traces.set(
          flavour,
          FlavourOutliner(structure, positions, flavour).outline(module));
    }
    describe(module, "traces", traces.getDictionary(&getContext()));
  }
};

} // namespace
