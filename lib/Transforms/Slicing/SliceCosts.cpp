#include "ppl/Transforms/SliceCosts.h"

#include "../Simplify/Simplify.h"
#include "../Utils/Normalise.h"
#include "Forms.h"

#include "mlir/Transforms/RegionUtils.h"
#include "ppl/Analysis/Addresses.h"
#include "ppl/Analysis/Liveness.h"
#include "ppl/Analysis/LoopInputs.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/Comprehension.h"

using namespace mlir;
using namespace ppl;
using Reason = SliceCost::Reason;

/// Whether a change to the carried value can come round to it again, and so
/// never dies.
static bool feedsItself(Value carried, const Reach &reach) {
  Operation *loop = carried.getParentBlock()->getParentOp();
  SetVector<Value> reached;
  auto follow = [&](Value value) {
    for (OpOperand &use : value.getUses()) {
      Operation *user = use.getOwner();
      SmallVector<Value, 2> targets = forwardedTo(use);
      if (targets.empty())
        targets.assign(user->result_begin(), user->result_end());
      if (auto sample = dyn_cast<SampleOp>(user);
          sample && use.getOperandNumber() > 0 && !reach.mayResize(sample))
        continue;
      for (Value target : targets)
        if (isDefinedInside(target, loop))
          reached.insert(target);
    }
  };
  follow(carried);
  for (size_t next = 0; next < reached.size(); ++next)
    follow(reached[next]);
  return reached.contains(carried);
}

/// What `value` is computed from. A sample's value comes from the trace.
static SmallVector<Value> directSourcesOf(Value value) {
  SmallVector<Value> sources;
  for (OpOperand *source : forwardedFrom(value))
    sources.push_back(source->get());
  Operation *op = value.getDefiningOp();
  if (op && !isLoop(op) && !isa<SampleOp>(op))
    llvm::append_range(sources, op->getOperands());
  return sources;
}

/// The shortest chain of values from `value` back to the seed. If only control
/// links the two, the changed values behind `value`, the nearest first.
static std::vector<Location> traceBack(Value value, SampleOp seed,
                                       const Reach &reach) {
  llvm::MapVector<Value, Value> leadsTo;
  leadsTo[value] = {};
  for (size_t next = 0; next < leadsTo.size() && !leadsTo.contains(seed);
       ++next) {
    Value later = leadsTo.begin()[next].first;
    for (Value source : directSourcesOf(later))
      if (reach.changes(source))
        leadsTo.try_emplace(source, later);
  }
  std::vector<Location> places;
  if (!leadsTo.contains(seed)) {
    for (Value source : llvm::make_first_range(leadsTo))
      places.push_back(source.getLoc());
    return places;
  }
  for (Value link = seed; link; link = leadsTo[link])
    places.push_back(link.getLoc());
  return {places.rbegin(), places.rend()};
}

static Reason reasonOfRead(LoopInput::Motion motion) {
  switch (motion) {
  case LoopInput::Motion::Shifted:
    return Reason::None;
  case LoopInput::Motion::Listed:
    return Reason::ListedReaders;
  case LoopInput::Motion::Scanned:
    return Reason::ScannedReaders;
  default:
    return Reason::UsedByEveryPass;
  }
}

/// The costliest thing that the change does to the loop, and the value that
/// does.
static std::pair<Reason, Value>
weighLoop(AnyLoop loop, const Structure &structure, const Reach &reach) {
  for (Value control : loop.controls())
    if (reach.changes(control))
      return {Reason::DecidesPasses, control};
  auto isPatched = [&](Value array) {
    const ArrayFamily *family = structure.families.of(array);
    return array.getDefiningOp<ScatterAddOp>() ||
           (family && structure.isVisible(*family) &&
            family->canPatchUnder(reach));
  };
  // An array that the loop only builds is the effect of a cause found below.
  for (BlockArgument carried : loop.carried())
    if (reach.changes(carried) && !isPatched(carried) &&
        !appendOfEachPass(carried) && feedsItself(carried, reach))
      return {Reason::CarriedOn, carried};
  std::pair<Reason, Value> costliest = {Reason::None, {}};
  for (const LoopInput &input : findLoopInputs(loop.op, structure, reach)) {
    Reason reason = isPatched(input.source) ? reasonOfRead(input.motion())
                                            : Reason::UsedByEveryPass;
    if (reason > costliest.first)
      costliest = {reason, input.source};
  }
  return costliest;
}

static std::pair<Reason, Value> weighCalls(RecursionOp function,
                                           const Reach &reach) {
  SetVector<Value> captures;
  getUsedValuesDefinedAbove(function.getRegion(), captures);
  for (Value value : captures)
    if (reach.changes(value))
      return {Reason::UsedByEveryCall, value};
  SmallVector<Value> passed = controlsOf(function);
  llvm::append_range(passed, function.getBody()->getArguments());
  llvm::append_range(passed, returnedBy(function));
  for (Value value : passed)
    if (reach.changes(value))
      return {Reason::FollowsCalls, value};
  return {Reason::None, {}};
}

/// The loops around `ops`, the outer before the inner.
static void addLoopsAround(ArrayRef<Operation *> ops,
                           SetVector<Operation *> &loops) {
  for (Operation *op : ops) {
    SmallVector<Operation *> nest;
    for (Operation *loop = enclosingLoop(op); loop; loop = enclosingLoop(loop))
      nest.push_back(loop);
    loops.insert_range(llvm::reverse(nest));
  }
}

static SliceCost estimate(SampleOp seed, const Structure &structure) {
  Reach reach(structure.influences, seed);
  SmallVector<Operation *> scored = llvm::filter_to_vector(reach.ops, isFactor);
  llvm::sort(scored, [](Operation *first, Operation *second) {
    return factorNumber(first) < factorNumber(second);
  });
  SliceCost cost;
  cost.changesStructure = reach.changesStructure();
  for (Operation *op : scored)
    if (!op->hasAttr(failureAttrName))
      cost.scores.push_back(factorNumber(op));
  cost.scores.erase(llvm::unique(cost.scores), cost.scores.end());

  // Among loops of one growth the first is named, so those with sites lead.
  SetVector<Operation *> loops;
  addLoopsAround(seed.getOperation(), loops);
  addLoopsAround(scored, loops);
  addLoopsAround(reach.ops, loops);
  for (Operation *loop : loops) {
    auto function = dyn_cast<RecursionOp>(loop);
    auto [reason, cause] = function
                               ? weighCalls(function, reach)
                               : weighLoop(AnyLoop(loop), structure, reach);
    if (reason <= cost.reason)
      continue;
    cost.reason = reason;
    cost.loop = loop->getLoc();
    cost.causes = traceBack(cause, seed, reach);
    if (cost.growth() == SliceCost::Growth::WholeLoop)
      break;
  }
  return cost;
}

std::map<int64_t, SliceCost> ppl::estimateSliceCosts(ModelOp model) {
  OwningOpRef<ModelOp> normal = model.clone();
  simplifyModel(*normal);
  OwningOpRef<ModelOp> density = densityOf(*normal);
  exposeSums(*density);
  hoistIndices(*density);
  Structure structure(*density, findKeyedStatements(*density));

  std::map<int64_t, SliceCost> costs;
  density->walk([&](SampleOp seed) {
    if (isLatent(seed))
      costs[factorNumber(seed)] = estimate(seed, structure);
  });
  return costs;
}
