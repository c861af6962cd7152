#include "ppl/Transforms/SliceCosts.h"

#include "Simplify.h"

#include "ppl/Analysis/Addresses.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Structure.h"

using namespace mlir;
using namespace ppl;
using Growth = SliceCost::Growth;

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

/// Where the program last gave the value to a variable.
static Location assignmentOf(Value value) {
  for (unsigned depth = 0; depth < 64; ++depth) {
    SmallVector<OpOperand *, 2> sources = forwardedFrom(value);
    if (sources.empty())
      break;
    bool isUntouched = sources[0]->get().getParentBlock() !=
                       sources[0]->getOwner()->getBlock();
    value = sources[isUntouched]->get();
  }
  return value.getLoc();
}

static void weighLoop(Operation *op, SampleOp seed, const Structure &structure,
                      const Reach &reach, SliceCost &cost) {
  auto note = [&](Growth growth, Value cause, bool decidesPasses = false) {
    if (growth > cost.growth)
      cost = {cost.scores, growth, op->getLoc(), assignmentOf(cause),
              decidesPasses};
  };
  AnyLoop loop(op);
  for (Value control : loop.controls())
    if (reach.changes(control))
      return note(Growth::WholeLoop, seed, /*decidesPasses=*/true);
  auto isPatched = [&](Value array) {
    const ArrayFamily *family = structure.families.of(array);
    return family && family->canPatchUnder(reach);
  };
  for (Value carried : loop.carried())
    if (reach.changes(carried) && !isPatched(carried) &&
        feedsItself(carried, reach))
      note(Growth::WholeLoop, carried);
  for (const LoopInput &input : structure.inputsOf(op, reach)) {
    bool isSelective = input.kind != LoopInput::Kind::Whole &&
                       input.kind != LoopInput::Kind::OneElement &&
                       isPatched(input.source);
    // From inside a loop, a value from outside it changes only in a later pass
    // of a loop further out.
    if (op->isAncestor(seed) && !isDefinedInside(input.source, op) &&
        !enclosingLoop(op))
      continue;
    if (!isSelective)
      note(Growth::WholeLoop, input.source);
    else if (input.kind != LoopInput::Kind::Shifted)
      note(Growth::Readers, input.source);
  }
}

std::map<int64_t, SliceCost> ppl::estimateSliceCosts(ModelOp model) {
  OwningOpRef<ModelOp> normal = model.clone();
  normalise(*normal);
  OwningOpRef<ModelOp> density = densityOf(*normal);
  Structure structure(*density, findKeyedStatements(*density));

  std::map<int64_t, SliceCost> costs;
  density->walk([&](SampleOp seed) {
    if (!isLatent(seed))
      return;
    Reach reach(seed, Reach::Kind::Update);
    SliceCost &cost = costs[factorNumber(seed)];
    SetVector<Operation *> loops;
    for (Operation *op : reach.ops) {
      if (!isFactor(op))
        continue;
      cost.scores.push_back(factorNumber(op));
      for (Operation *loop = enclosingLoop(op); loop; loop = enclosingLoop(loop))
        loops.insert(loop);
    }
    for (Operation *loop = enclosingLoop(seed); loop; loop = enclosingLoop(loop))
      loops.insert(loop);
    llvm::sort(cost.scores);
    for (Operation *loop : loops)
      weighLoop(loop, seed, structure, reach, cost);
  });
  return costs;
}
