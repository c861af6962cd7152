// The slice that visits a site and brings the trace up to date. This file has
// its ways through loops; sites and other steps have classes of their own.

#include "SliceWalker.h"
#include "UpdateSites.h"
#include "mlir/Transforms/RegionUtils.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpIPredicate;
using Motion = LoopInput::Motion;

namespace {

class UpdateWalker : public SliceWalker {
public:
  using SliceWalker::SliceWalker;

private:
  void visitSeed() override { sites.visit(plan.seed); }
  void writeSite(Operation *op) override { sites.write(op); }
  void writeStep(Operation *op) override { steps.write(op); }
  std::pair<Value, Value> chooseArm(BranchOp branch, Value mayFlip) override;
  void writeLoop(AnyLoop loop, Value anyInput) override;
  void continueLoop(AnyLoop loop) override;

  // Loops that keep their number of passes.
  void writeFixedLoop(AnyLoop loop, Frame after, ValueRange state,
                      bool isWhole);
  bool hasIndependentPasses(AnyLoop loop) const;
  Values writeAllPasses(AnyLoop loop, Value frames);
  bool canListReaders(AnyLoop loop, ArrayRef<LoopInput> inputs) const;
  Values writeReadersOf(Value element, AnyLoop loop, const LoopInput &input,
                        Value frames, ValueRange state);
  Values writeReaders(AnyLoop loop, const LoopInput &input, Value frames,
                      ValueRange state);

  // Loops whose passes can come and go.
  std::pair<Value, Value> open(Operation *loop);
  void writeResizingFor(ForOp op);
  Values endWhilePass(AnyLoop loop, Value oldCount, Value outerChanged);
  void runWhile(AnyLoop loop, Value frames, Value oldCount, Value outerChanged,
                ValueRange start);

  UpdateSteps steps{environment, changes, positions};
  UpdateSites sites{environment, changes, steps};
};

} // namespace

std::pair<Value, Value> UpdateWalker::chooseArm(BranchOp branch,
                                                Value mayFlip) {
  if (isFalse(mayFlip))
    return {loadControl(branch), mayFlip};
  Value condition = environment.valueOf(branch.getCondition());
  Slot slot = environment.slotOf(branch);
  return {condition,
          builder.make<ChooseArmOp>(slot.frames, slot.pass, slot.name,
                                    environment.slots.regionOf(branch),
                                    condition, environment.isNew())};
}

void UpdateWalker::writeLoop(AnyLoop loop, Value anyInput) {
  auto counted = dyn_cast<ForOp>(loop.op);
  bool mayResize = !isFalse(environment.isNew()) ||
                   (counted ? !isFalse(changes.anyOf(loop.controls()))
                            : plan.reach.changesControlOf(loop.op));
  if (!mayResize) {
    Frame beforeFirst = {loadControl(loop.op), builder.integer(-1)};
    return writeFixedLoop(
        loop, beforeFirst,
        changes.pack(loop.initial(), loop.carried(), /*needsAllValues=*/false),
        /*isWhole=*/true);
  }
  changes.defineResultsIf(anyInput, loop.op, [&] {
    if (counted)
      return writeResizingFor(counted);
    auto [frames, oldCount] = open(loop.op);
    SetVector<Value> outer;
    getUsedValuesDefinedAbove(loop.op->getRegions(), outer);
    Values start = {builder.truth(true), builder.integer(0),
                    builder.truth(false)};
    llvm::append_range(start, changes.pack(loop.initial(), loop.carried(),
                                           /*needsAllValues=*/true));
    runWhile(loop, frames, oldCount, changes.anyOf(outer.getArrayRef()), start);
  });
}

void UpdateWalker::continueLoop(AnyLoop loop) {
  Frame frame = environment.frameOf(loop.op);
  if (isa<ForOp>(loop.op) || !plan.reach.changesControlOf(loop.op)) {
    Values state =
        changes.pack(loop.next(), loop.carried(), /*needsAllValues=*/false);
    environment.leave();
    return writeFixedLoop(loop, frame, state, /*isWhole=*/false);
  }
  if (isFalse(changes.anyOf(loop.body().back().getOperands())))
    return environment.leave();
  Value oldCount = builder.make<PassesOp>(frame.frames);
  Value outerChanged = builder.truth(false);
  Values start = endWhilePass(loop, oldCount, outerChanged);
  environment.leave();
  runWhile(loop, frame.frames, oldCount, outerChanged, start);
}

/// Whether the passes only rescore, and so can run in any order.
bool UpdateWalker::hasIndependentPasses(AnyLoop loop) const {
  const Structure &structure = plan.structure;
  auto isCarriedOn = [&](Value carried) {
    return plan.isTracked(carried) && !plan.isPatched(carried);
  };
  auto doesMore = [&](Operation *op) {
    return structure.treatmentOf(op) != Treatment::Whole ||
           plan.makesRebuilt(op) ||
           (isLatent(op) && plan.reach.changes(op->getResult(0))) ||
           (structure.isKeyed(op) && plan.reach.changes(op->getOperand(0)));
  };
  return !plan.holdsSoughtSite(loop.op) &&
         llvm::none_of(loop.carried(), isCarriedOn) &&
         llvm::none_of(plan.stepsIn(&loop.body()), doesMore);
}

/// Rescores every pass, in a loop that can vectorise. Gives the state at the
/// end.
Values UpdateWalker::writeAllPasses(AnyLoop loop, Value frames) {
  llvm::SaveAndRestore everything(changes.assumesAll, true);
  Values state =
      changes.pack(loop.carried(), loop.carried(), /*needsAllValues=*/false);
  Value last = builder.add(builder.make<PassesOp>(frames), -1);
  ForOp passes =
      builder.repeat(builder.integer(0), last, {}, [&](ForOp emitted) {
        return writePass(loop, emitted, {frames, emitted.getCounter()},
                         environment.isNew(), state, /*hasAllValues=*/false,
                         [] { return Values(); });
      });
  saveColumnsAhead(passes, frames);
  if (deferChecks(passes))
    builder.make<CheckScoresOp>();
  return state;
}

/// Whether all that changes is one array, whose first index each pass keeps.
bool UpdateWalker::canListReaders(AnyLoop loop,
                                  ArrayRef<LoopInput> inputs) const {
  if (inputs.size() != 1 || inputs.front().selector() != 0)
    return false;
  const LoopInput &input = inputs.front();
  auto [motion, index] = input.indices.front();
  return motion != Motion::Shifted && index &&
         index.getParentBlock() == &loop.body() && !plan.isTracked(index) &&
         !plan.structure.families.isUnfinished(input.source) &&
         llvm::none_of(llvm::drop_begin(input.indices), [](auto later) {
           return later.motion == Motion::Listed ||
                  later.motion == Motion::Fixed;
         });
}

/// These passes share their index, so what follows from it alone, such as the
/// log of a cluster's scale, leaves the loop.
Values UpdateWalker::writeReadersOf(Value element, AnyLoop loop,
                                    const LoopInput &input, Value frames,
                                    ValueRange state) {
  auto [motion, index] = input.indices.front();
  bool isSite = isLatent(index.getDefiningOp());
  Value count = builder.make<FindReadersOp>(
      frames,
      isSite ? environment.slots.nameOf(index.getDefiningOp())
             : environment.slots.keep(index),
      element, motion == Motion::Scanned, isSite);

  auto writePasses = [&]() -> Values {
    environment.setValue(index, element);
    environment.setChange(input.source, builder.make<ChangeOp>(true));
    for (GetOp get : loop.body().getOps<GetOp>())
      if (llvm::equal(get.getIndices(), ValueRange(index)) &&
          !isDefinedInside(get.getArray(), loop.op) &&
          plan.structure.isCheap(get) && !plan.reach.needsCheck(get))
        environment.valueOf(get);
    ForOp passes = builder.repeat(
        builder.integer(0), builder.add(count, -1), state, [&](ForOp emitted) {
          Frame frame = {frames, builder.make<ReaderOp>(emitted.getCounter())};
          return writePass(loop, emitted, frame, environment.isNew(),
                           emitted.getCarried(), /*hasAllValues=*/false, [&] {
                             return changes.pack(loop.next(), loop.carried(),
                                                 /*needsAllValues=*/false);
                           });
        });
    return passes->getResults();
  };
  return environment.choose(
      builder.compare(Predicate::sgt, count, builder.integer(0)), writePasses,
      [&] { return Values(state); });
}

/// Takes each changed element in turn. Gives the state at the end.
Values UpdateWalker::writeReaders(AnyLoop loop, const LoopInput &input,
                                  Value frames, ValueRange state) {
  Value change = changes.of(input.source);
  Value end =
      builder.add(builder.make<LengthOp>(environment.valueOf(input.source)), 1);
  Values start(state);
  start.push_back(builder.make<NextChangedOp>(change, builder.integer(0), end));
  auto writeElements = [&](LoopOp emitted) {
    Value element = emitted.getCarried().back();
    Values next = writeReadersOf(element, loop, input, frames,
                                 emitted.getCarried().drop_back());
    next.push_back(builder.make<NextChangedOp>(change, element, end));
    next.insert(next.begin(),
                builder.compare(Predicate::slt, next.back(), end));
    return next;
  };
  Values last = environment.choose(
      builder.compare(Predicate::slt, start.back(), end),
      [&] {
        return builder.repeatWhile(start, /*countsPasses=*/false,
                                   writeElements);
      },
      [&] { return start; });
  last.pop_back();
  return last;
}

/// Runs those of the passes after that of `after` which a change reaches.
void UpdateWalker::writeFixedLoop(AnyLoop loop, Frame after, ValueRange state,
                                  bool isWhole) {
  PassSelector selector(environment, changes, loop);
  Value reachesAll = selector.reachesAll();
  bool isIndependent = isWhole && hasIndependentPasses(loop);
  bool reachesSome = selector.mayReachSome() ||
                     !isFalse(changes.anyCarried(state, loop)) ||
                     (!isIndependent && !isFalse(reachesAll));
  for (auto [carried, value, change] : changes.unpack(state, loop.carried()))
    reachesSome |= !isFalse(change);

  auto writeSome = [&]() -> Values {
    if (!reachesSome)
      return state;
    if (isIndependent && canListReaders(loop, selector.inputs))
      return writeReaders(loop, selector.inputs.front(), after.frames, state);
    Values end =
        writeSelectedPasses(loop, selector, after, state, builder.truth(false),
                            /*mayBecomeUnsure=*/false);
    end.pop_back();
    return end;
  };
  Values end = environment.choose(
      isIndependent ? reachesAll : builder.truth(false),
      [&] { return writeAllPasses(loop, after.frames); }, writeSome);
  for (auto [result, value, change] :
       changes.unpack(end, loop.op->getResults()))
    changes.defineIfChanged(result, value, change);
}

/// Gives the loop's frames, and the number of its passes in the old trace.
std::pair<Value, Value> UpdateWalker::open(Operation *loop) {
  Slot slot = environment.slotOf(loop);
  Value frames =
      isFalse(environment.isNew())
          ? loadControl(loop)
          : builder.make<OpenLoopOp>(slot.frames, slot.pass, slot.name,
                                     environment.slots.regionOf(loop));
  return {frames, builder.select(environment.isNew(), builder.integer(0),
                                 builder.make<PassesOp>(frames))};
}

void UpdateWalker::writeResizingFor(ForOp op) {
  AnyLoop loop(op);
  auto [frames, oldCount] = open(op);
  Values bounds = environment.valuesOf(loop.controls());
  Value count = builder.make<CountPassesOp>(bounds[0], bounds[1]);
  builder.make<ResizeOp>(frames, oldCount, count);
  Value last = builder.add(count, -1);
  ForOp passes = builder.repeat(
      builder.integer(0), last,
      changes.pack(loop.initial(), loop.carried(), /*needsAllValues=*/true),
      [&](ForOp emitted) {
        Value pass = emitted.getCounter();
        return writePass(loop, emitted, {frames, pass},
                         builder.compare(Predicate::sge, pass, oldCount),
                         emitted.getCarried(), /*hasAllValues=*/true, [&] {
                           return changes.pack(loop.next(), loop.carried(),
                                               /*needsAllValues=*/true);
                         });
      });
  Value isResized = builder.compare(Predicate::ne, count, oldCount);
  for (auto [result, value, change] :
       changes.unpack(passes->getResults(), op.getResults()))
    changes.define(result, value, changes.widen(change, isResized));
}

/// Gives whether another pass follows, the passes so far, whether the old
/// trace's later passes stand as they are, and then the state.
Values UpdateWalker::endWhilePass(AnyLoop loop, Value oldCount,
                                  Value outerChanged) {
  Values state =
      changes.pack(loop.next(), loop.carried(), /*needsAllValues=*/true);
  Value goesOn = environment.valueOf(loop.controls()[0]);
  Value count = builder.add(environment.frameOf(loop.op).pass, 1);
  Value isCalm = builder.negate(
      builder.either(outerChanged, changes.anyCarried(state, loop)));
  Value hasSettled =
      builder.both(builder.both(isCalm, goesOn),
                   builder.compare(Predicate::slt, count, oldCount));
  Values end = {builder.both(goesOn, builder.negate(hasSettled)), count,
                hasSettled};
  llvm::append_range(end, state);
  return end;
}

/// `start` has the form that `endWhilePass` gives.
void UpdateWalker::runWhile(AnyLoop loop, Value frames, Value oldCount,
                            Value outerChanged, ValueRange start) {
  auto writePasses = [&](LoopOp emitted) {
    Value pass = emitted.getCarried()[0];
    builder.make<ReserveOp>(frames, builder.add(pass, 1));
    return writePass(
        loop, emitted, {frames, pass},
        builder.compare(Predicate::sge, pass, oldCount),
        emitted.getCarried().drop_front(2), /*hasAllValues=*/true,
        [&] { return endWhilePass(loop, oldCount, outerChanged); });
  };
  Values end = environment.choose(
      start.front(),
      [&] {
        return builder.repeatWhile(start.drop_front(), /*countsPasses=*/true,
                                   writePasses);
      },
      [&] { return Values(start.drop_front()); });

  // A loop that has settled keeps its passes, and hands on no change.
  Value count = builder.select(end[1], oldCount, end[0]);
  builder.make<ResizeOp>(frames, oldCount, count);
  Value isResized = builder.compare(Predicate::ne, count, oldCount);
  for (auto [result, value, change] :
       changes.unpack(ArrayRef(end).drop_front(2), loop.op->getResults()))
    changes.defineIfChanged(result, value, changes.widen(change, isResized));
}

void ppl::writeUpdate(SlicePlan &plan, TraceSlots &slots,
                      const AppendPositions &positions, func::FuncOp function) {
  UpdateWalker(plan, slots, positions, function).walk();
}
