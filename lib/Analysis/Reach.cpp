#include "ppl/Analysis/Reach.h"

#include "ppl/Runtime/Distributions/Distribution.h"

using namespace mlir;
using namespace ppl;
using runtime::Decides;

Reach::Reach(ArrayRef<SampleOp> seeds, Kind kind) : kind(kind) {
  for (SampleOp seed : seeds)
    raise(seed, Level::Value);
  while (!worklist.empty()) {
    Value value = worklist.pop_back_val();
    Level level = levels.lookup(value);
    for (OpOperand &use : value.getUses())
      visitUse(use, level);
  }
}

Reach ppl::reachOfAllLatents(ModelOp model) {
  SmallVector<SampleOp> latents;
  model.walk([&](SampleOp sample) {
    if (isLatent(sample))
      latents.push_back(sample);
  });
  return {latents, Reach::Kind::Update};
}

void Reach::raise(Value value, Level level) {
  if (!isArray(value))
    level = Level::Value;
  Level &known = levels[value];
  if (known < level) {
    known = level;
    worklist.push_back(value);
  }
}

void Reach::redirect(Operation *op) {
  if (!redirected.insert(op).second)
    return;
  op->walk([&](Operation *inner) {
    if (inner != op) {
      controlled.insert(inner);
      ops.insert(inner);
      changesStructure |= isLatent(inner);
    }
    if (inner->getNumRegions() > 0)
      redirected.insert(inner);
    for (Value result : inner->getResults())
      raise(result, Level::Resized);
    for (Region &region : inner->getRegions())
      for (Value argument : region.getArguments())
        raise(argument, Level::Resized);
  });
}

static Decides whatParameterDecides(SampleOp sample, unsigned parameter) {
  return runtime::findDistribution(sample.getDistribution())
      ->signature.parameters[parameter]
      .decides;
}

bool Reach::mayResize(SampleOp sample) const {
  for (auto [position, parameter] : llvm::enumerate(sample.getParameters()))
    if (isArray(sample) && reshapes(parameter) &&
        whatParameterDecides(sample, position) == Decides::Length)
      return true;
  return false;
}

bool Reach::movesSupport(SampleOp sample, unsigned parameter) const {
  Level level = levels.lookup(sample.getParameters()[parameter]);
  Decides decides = whatParameterDecides(sample, parameter);
  return (decides == Decides::Bounds && level != Level::None) ||
         (decides == Decides::Length && level == Level::Resized);
}

void Reach::visitSample(SampleOp sample, OpOperand &use, Level level) {
  unsigned position = use.getOperandNumber();
  if (position >=
      sample->getNumOperands() - sample.getProposalParameters().size())
    return;
  ops.insert(sample);
  if (!isLatent(sample))
    return;
  if (position == 0) {
    changesStructure = true;
    return raise(sample, Level::Resized);
  }
  unsigned parameter = position - 1;
  bool moves = movesSupport(sample, parameter);
  changesSupport |= moves;
  if (kind == Kind::Update && mayResize(sample)) {
    changesStructure = true;
    raise(sample, Level::Resized);
  } else if (kind == Kind::Variational && moves) {
    raise(sample, Level::Resized);
  } else if (level == Level::Reshaped &&
             whatParameterDecides(sample, parameter) == Decides::Length) {
    assumedEvenRows.insert(sample);
  }
}

void Reach::visitUse(OpOperand &use, Level level) {
  Operation *op = use.getOwner();
  if (auto sample = dyn_cast<SampleOp>(op))
    return visitSample(sample, use, level);
  if (isa<LengthOp>(op) && level < Level::Reshaped)
    return;
  ops.insert(op);

  SmallVector<Value, 2> targets = forwardedTo(use);
  if (targets.empty() && isa<BranchOp, ForOp, ContinueOp>(op))
    return redirect(isa<ContinueOp>(op) ? op->getParentOp() : op);
  if (targets.empty())
    targets.assign(op->result_begin(), op->result_end());

  if (!isArray(use.get())) {
    // A scalar decides a shape when it is a length or chooses among arrays.
    auto set = dyn_cast<SetOp>(op);
    if (isa<arith::SelectOp>(op) ||
        (isa<FillOp>(op) && use.getOperandNumber() == 1) ||
        (set && isArray(set.getElement())))
      level = Level::Resized;
    else if (isa<GetOp>(op))
      level = Level::Reshaped;
  }
  for (Value target : targets)
    raise(target, level);
}

bool Reach::needsCheck(Operation *op) const {
  auto anyChanges = [&](ValueRange values) {
    return llvm::any_of(values, [&](Value value) { return changes(value); });
  };
  // Vector and scalar maths may round differently, and an index must be safe.
  if (isa<ToIntOp>(op) || isControlled(op))
    return true;
  if (auto get = dyn_cast<GetOp>(op))
    return reshapes(get.getArray()) || anyChanges(get.getIndices());
  if (auto set = dyn_cast<SetOp>(op))
    return reshapes(set.getArray()) || anyChanges(set.getIndices());
  if (auto fill = dyn_cast<FillOp>(op))
    return changes(fill.getLength());
  if (isa<ForOp>(op))
    return changesControlOf(op);
  return !isa<ContinueOp>(op) && anyChanges(op->getOperands());
}
