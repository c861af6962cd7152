// The slice that adds up a site's signal for the score-function gradient: the
// kept log densities that could change with it. It computes no value. A change
// means "could differ", and a new arm or pass "could be absent".

#include "SliceWalker.h"

using namespace mlir;
using namespace ppl;

namespace {

class SignalWalker : public SliceWalker {
public:
  using SliceWalker::SliceWalker;

private:
  void addToSignal(Operation *site, Value isRedrawn) {
    Slot slot = environment.slotOf(site);
    builder.make<AddToSignalOp>(slot.frames, slot.pass, slot.name, isRedrawn);
  }

  void changeResults(Operation *op, Value condition) {
    for (Value result : op->getResults())
      if (plan.isTracked(result))
        environment.setChange(result, changes.allIf(condition, result));
  }

  void visitSeed() override {
    addToSignal(plan.seed, builder.truth(true));
    changeResults(plan.seed, builder.truth(true));
  }

  void writeSite(Operation *op) override {
    auto sample = dyn_cast<SampleOp>(op);
    Value isRedrawn = environment.isNew();
    if (sample)
      isRedrawn = builder.either(isRedrawn, changes.anyOf(sample.getAddress()));
    if (isLatent(op))
      for (auto [position, parameter] : llvm::enumerate(sample.getParameters()))
        if (plan.reach.movesSupport(sample, position))
          isRedrawn = builder.either(isRedrawn, changes.anyOf(parameter));

    Value isReached = builder.either(
        isRedrawn, isFactor(op) ? changes.anyOf(scoredInputsOf(op))
                                : changes.reaching(op));
    if (plan.mayScore(firstFactorIn(op)))
      environment.when(isReached, [&] {
        addToSignal(op, isLatent(op) ? isRedrawn : builder.truth(false));
      });
    changeResults(op, sample ? isRedrawn : isReached);
  }

  void writeStep(Operation *op) override {
    if (isa<SetOp, AppendOp>(op) && plan.isPatched(op->getResult(0)))
      return writePatch(op);
    if (isa<LengthOp>(op) && plan.isPatched(op->getOperand(0)))
      return;
    if (isa<GetOp>(op))
      return environment.setChange(op->getResult(0), changes.reaching(op));
    changeResults(op, changes.reaching(op));
  }

  void writePatch(Operation *write) {
    Value before = changes.of(write->getOperand(0));
    Value element = changes.of(write->getOperands().back());
    auto withElement = [&] {
      Values indices = buildIndices(
          builder, write, positions,
          environment.frameOf(enclosingLoop(write)).pass,
          [&](ValueRange values) { return environment.valuesOf(values); });
      return Values{changes.add(before, indices, element)};
    };
    environment.setChange(
        write->getResult(0),
        environment.choose(changes.isAny(element), withElement,
                           [&] { return Values{before}; })[0]);
  }

  std::pair<Value, Value> chooseArm(BranchOp branch, Value mayFlip) override {
    return {loadControl(branch), mayFlip};
  }

  void writePassesAfter(AnyLoop loop, Frame frame, ValueRange state,
                        Value isUnsure) {
    PassSelector selector(environment, changes, loop);
    Values end = writeSelectedPasses(loop, selector, frame, state, isUnsure,
                                     isa<LoopOp>(loop.op) &&
                                         plan.reach.changesControlOf(loop.op));
    for (auto [result, value, change] :
         changes.unpack(end, loop.op->getResults()))
      changes.defineIfChanged(result, value, changes.widen(change, end.back()));
  }

  void writeLoop(AnyLoop loop, Value) override {
    Value isUnsure = environment.isNew();
    for (Value control : loop.controls())
      if (!isDefinedInside(control, loop.op))
        isUnsure = builder.either(isUnsure, changes.anyOf(control));
    Frame beforeFirst = {loadControl(loop.op), builder.integer(-1)};
    writePassesAfter(
        loop, beforeFirst,
        changes.pack(loop.initial(), loop.carried(), /*needsAllValues=*/false),
        isUnsure);
  }

  void continueLoop(AnyLoop loop) override {
    Frame frame = environment.frameOf(loop.op);
    Value isUnsure = isa<LoopOp>(loop.op) ? changes.anyOf(loop.controls())
                                          : builder.truth(false);
    Values state =
        changes.pack(loop.next(), loop.carried(), /*needsAllValues=*/false);
    environment.leave();
    writePassesAfter(loop, frame, state, isUnsure);
  }
};

} // namespace

void ppl::writeSignal(SlicePlan &plan, TraceSlots &slots,
                      const AppendPositions &positions, func::FuncOp function) {
  SignalWalker(plan, slots, positions, function).walk();
}
