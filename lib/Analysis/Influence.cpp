#include "ppl/Analysis/Influence.h"

#include "ControlAware.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Runtime/Distributions/Distribution.h"

using namespace mlir;
using namespace ppl;
using runtime::Decides;

namespace {

class InfluenceAnalysis : public ControlAwareAnalysis<Influence> {
public:
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(InfluenceAnalysis)
  InfluenceAnalysis(DataFlowSolver &solver, Influences::Kind kind)
      : ControlAwareAnalysis(solver), kind(kind) {}

  LogicalResult visitOperation(Operation *op, ArrayRef<const Lattice *>,
                               ArrayRef<Lattice *>) override {
    Influence influence = Influence::ofAllKinds(controlAround(op, op));
    if (auto sample = dyn_cast<SampleOp>(op))
      influence = Influence::join(influence, onSample(sample));
    else if (!isCall(op))
      for (OpOperand &use : op->getOpOperands())
        influence = Influence::join(influence, through(use));
    for (Value result : op->getResults())
      raiseAsTyped(result, influence);
    return success();
  }

private:
  void raiseAsTyped(Value value, const Influence &influence) {
    raise(value, isArray(value) ? influence : Influence{influence.changes});
  }

  /// Of the branches and loops around `inner`, on behalf of `asker`.
  StatementSet controlAround(Operation *inner, Operation *asker) {
    StatementSet latents;
    for (Operation *op = inner->getParentOp(); op; op = op->getParentOp()) {
      auto [known, isNew] = controls.try_emplace(op);
      if (isNew)
        known->second = controlsOf(op);
      for (Value control : known->second)
        latents |= factFor(asker, control).changes;
    }
    return latents;
  }

  void visitControl(Operation *op) override {
    Influence influence = Influence::ofAllKinds(
        controlAround(&op->getRegion(0).front().back(), op));
    for (Value result : op->getResults())
      raiseAsTyped(result, influence);
    for (Value argument : op->getRegion(0).getArguments())
      raiseAsTyped(argument, influence);
  }

  Influence onSample(SampleOp sample) {
    if (Value observed = sample.getObserved())
      return factFor(sample, observed);
    // The latents that can have the site drawn afresh.
    StatementSet redraws = factFor(sample, sample.getAddress()).changes;
    const runtime::Signature &signature =
        runtime::findDistribution(sample.getDistribution())->signature;
    for (auto [value, parameter] :
         llvm::zip(sample.getParameters(), signature.parameters)) {
      const Influence &given = factFor(sample, value);
      if (parameter.decides == Decides::Size) {
        redraws |= given.changes;
      } else if (kind == Influences::Kind::Update) {
        if (parameter.decides == Decides::Length && isArray(sample))
          redraws |= given.reshapes;
      } else if (parameter.decides != Decides::Nothing) {
        redraws |= parameter.decides == Decides::Bounds ? given.changes
                                                        : given.resizes;
      }
    }
    Influence influence = Influence::ofAllKinds(redraws);
    influence.changes |= StatementSet::of(factorNumber(sample));
    return influence;
  }

  /// What an operand passes on to the results of its op.
  Influence through(OpOperand &use) {
    Operation *op = use.getOwner();
    const Influence &given = factFor(op, use.get());
    if (isa<LengthOp>(op))
      return {given.reshapes};
    if (isa<UniqueOp>(op))
      return Influence::ofAllKinds(given.changes);
    if (isa<ScatterAddOp>(op) && use.getOperandNumber() > 0)
      return {given.changes};
    if (isArray(use.get()))
      return given;

    // A number decides a shape when it is a length or chooses among arrays.
    auto set = dyn_cast<SetOp>(op);
    if (isa<arith::SelectOp>(op) ||
        (isa<FillOp>(op) && use.getOperandNumber() == 1) ||
        (set && isArray(set.getElement())))
      return Influence::ofAllKinds(given.changes);
    return {given.changes, isa<GetOp>(op) ? given.changes : StatementSet()};
  }

  Influences::Kind kind;
  /// Finding the controls of a recursive function walks its whole body, and
  /// every op in that body asks for them.
  DenseMap<Operation *, SmallVector<Value, 2>> controls;
};

} // namespace

Influences::Influences(Operation *root, Kind kind)
    : kind(kind), root(root),
      values(solve<InfluenceAnalysis, Influence>(root, kind)) {
  root->walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (op == root || op->getNumRegions() == 0)
      return;
    StatementSet latents = onRegionsOf(op->getParentOp());
    for (Value control : controlsOf(op))
      latents |= on(control).changes;
    regions[op] = latents;
  });
  root->walk([&](Operation *op) {
    if (op != root && !onOp(op).empty())
      reached.push_back(op);
  });
}

const Influence &Influences::on(Value value) const {
  auto found = values.find(value);
  return found == values.end() ? none : found->second;
}

const StatementSet &Influences::onRegionsOf(Operation *op) const {
  auto found = regions.find(op);
  return found == regions.end() ? none.changes : found->second;
}

StatementSet Influences::onOp(Operation *op) const {
  StatementSet latents = onRegionsOf(op->getParentOp());
  ValueRange operands = op->getOperands();
  // A proposal is no part of the density.
  if (auto sample = dyn_cast<SampleOp>(op))
    operands = operands.drop_back(sample.getProposalParameters().size());
  for (Value operand : operands)
    latents |= isa<LengthOp>(op) ? on(operand).reshapes : on(operand).changes;
  // A change can come up from within a call.
  if (isCall(op))
    for (Value result : op->getResults())
      latents |= on(result).changes;
  return latents;
}

ArrayRef<Operation *> Influences::opsReachedBy(SampleOp latent) const {
  if (!reachedBy) {
    reachedBy.emplace();
    SmallVector<int64_t> all = sampleNumbersIn(root);
    for (Operation *op : reached)
      for (int64_t number : onOp(op).among(all))
        (*reachedBy)[number].push_back(op);
  }
  auto found = reachedBy->find(factorNumber(latent));
  return found == reachedBy->end() ? ArrayRef<Operation *>() : found->second;
}
