// Branches, and loops whose passes can come and go.

#include "Emitter.h"

#include "mlir/Transforms/RegionUtils.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpIPredicate;

/// What is handed to the tracked targets: for each, its value and its change.
Values Emitter::stateOf(ValueRange sources, ValueRange targets,
                        bool needsAllValues) {
  Values state;
  for (auto [source, target] : llvm::zip(sources, targets)) {
    if (!isTracked(target))
      continue;
    Value change = changeOf(source);
    if (carriesValue(target))
      state.push_back(needsAllValues || isRebuilt(target) || !isZero(change)
                          ? valueOf(source)
                          : builder.nothing(source.getType()));
    state.push_back(change);
  }
  return state;
}

SmallVector<Emitter::Handed> Emitter::unpack(ValueRange state,
                                             ValueRange targets) const {
  SmallVector<Handed> handed;
  size_t next = 0;
  for (Value target : targets) {
    if (!isTracked(target))
      continue;
    Value value = carriesValue(target) ? state[next++] : Value();
    handed.push_back({target, value, state[next++]});
  }
  return handed;
}

/// Whether the next pass has to run. An array that is patched does not count,
/// as only the passes that read its changed elements do.
Value Emitter::anyCarriedChanged(ValueRange state, AnyLoop loop) {
  Value any = builder.truth(mode == Mode::Execute ||
                            (seeksSite && loop.op->isAncestor(plan.seed)));
  for (auto [carried, value, change] : unpack(state, loop.carried()))
    if (!isPatched(carried))
      any = builder.either(any, isRebuilt(carried) ? builder.truth(true)
                                                   : isAny(change));
  return any;
}

void Emitter::emitBranch(BranchOp branch) {
  Value mayFlip = builder.either(isNew(), anyChanged(branch.getCondition()));
  if (isZero(builder.either(mayFlip, anyChanged(inputsOf(branch)))) &&
      !makesRebuilt(branch) && !(seeksSite && branch->isAncestor(plan.seed)))
    return;

  Value condition, isNewArm = mayFlip;
  if (mode == Mode::Blanket || isZero(mayFlip)) {
    Frame frame = frameOf(enclosingLoop(branch));
    condition = builder.make<LoadOp>(builder.getI1Type(), frame.frames,
                                     frame.pass, layout.columnOf(branch));
  } else {
    condition = valueOf(branch.getCondition());
    Values arguments = slotOf(branch);
    arguments.append(
        {builder.integer(layout.regionOf(branch)), condition, isNew()});
    isNewArm = builder.call("choose_arm", arguments, builder.getI1Type());
  }

  auto emitArm = [&](unsigned index) {
    return inScope([&] {
      scopes.back().isNew = isNewArm;
      Block &arm = *branch.getBody(index);
      emitOps(arm, nullptr);
      return stateOf(arm.back().getOperands(), branch.getResults(),
                     /*needsAllValues=*/true);
    });
  };
  Values state = builder.choose(
      condition, [&] { return emitArm(0); }, [&] { return emitArm(1); });
  for (auto [result, value, change] : unpack(state, branch.getResults()))
    define(result, value, widen(change, isNewArm));
}

Value Emitter::openLoop(Operation *loop) {
  Type type = builder.getType<FramesType>();
  if (mode == Mode::Blanket || isZero(isNew())) {
    Frame frame = frameOf(enclosingLoop(loop));
    return builder.make<LoadOp>(type, frame.frames, frame.pass,
                                layout.columnOf(loop));
  }
  Values arguments = slotOf(loop);
  arguments.push_back(builder.integer(layout.regionOf(loop)));
  return builder.call("open_loop", arguments, type);
}

/// Emits one pass, and gives what `finish` makes of its end.
Values Emitter::emitPass(AnyLoop loop, Operation *emitted, Frame frame,
                         Value isNewPass, ValueRange state, bool hasAllValues,
                         Body finish) {
  Value counterChange;
  auto counted = dyn_cast<ForOp>(loop.op);
  if (counted)
    counterChange = changeOf(counted.getFirst());
  return inScope([&] {
    Scope &scope = scopes.back();
    scope.loop = loop.op;
    scope.frame = frame;
    scope.emittedLoop = emitted;
    scope.isNew = isNewPass;
    if (counted && (isTracked(counted.getCounter()) || !isZero(isNewPass)))
      define(counted.getCounter(),
             builder.add(valueOf(counted.getFirst()), frame.pass),
             counterChange);
    for (auto [carried, value, change] : unpack(state, loop.carried()))
      hasAllValues ? define(carried, value, change)
                   : defineIfChanged(carried, value, change);
    emitOps(loop.body(), nullptr);
    builder.setLoc(loop.op->getLoc());
    return finish();
  });
}

void Emitter::emitLoop(AnyLoop loop) {
  Value anyInput = builder.either(isNew(), anyChanged(inputsOf(loop.op)));
  bool holdsSite = seeksSite && loop.op->isAncestor(plan.seed);
  if (isZero(anyInput) && !makesRebuilt(loop.op) && !holdsSite)
    return;

  auto counted = dyn_cast<ForOp>(loop.op);
  Value mayResize = isNew();
  if (counted)
    mayResize = builder.either(mayResize, anyChanged(loop.controls()));
  bool decidesOwnEnd =
      !counted && (mode == Mode::Execute || reach.changesControlOf(loop.op));
  if (mode == Mode::Blanket || (isZero(mayResize) && !decidesOwnEnd)) {
    if (mode == Mode::Blanket && !counted &&
        !isDefinedInside(loop.controls()[0], loop.op))
      mayResize = builder.either(mayResize, anyChanged(loop.controls()));
    return emitFixedLoop(
        loop, openLoop(loop.op), builder.integer(-1),
        stateOf(loop.initial(), loop.carried(), /*needsAllValues=*/false),
        mayResize);
  }
  defineResultsIf(holdsSite ? builder.truth(true) : anyInput, loop.op, [&] {
    counted ? emitResizingFor(counted) : emitResizingWhile(loop);
  });
}

/// Goes on from the end of the pass in which the function started.
void Emitter::continueLoop(AnyLoop loop) {
  Frame frame = scopes.back().frame;
  Value mayResize =
      isa<LoopOp>(loop.op) ? anyChanged(loop.controls()) : builder.truth(false);
  if (mode == Mode::Update && isa<LoopOp>(loop.op) &&
      reach.changesControlOf(loop.op)) {
    if (isZero(builder.either(mayResize, anyChanged(loop.next())))) {
      scopes.pop_back();
      return;
    }
    Value oldCount = builder.call("count", frame.frames, builder.getI64Type());
    Value outerChanged = builder.truth(false);
    Values start = endWhilePass(loop, oldCount, outerChanged);
    scopes.pop_back();
    return runWhile(loop, frame.frames, oldCount, outerChanged, start);
  }
  Values state = stateOf(loop.next(), loop.carried(), /*needsAllValues=*/false);
  scopes.pop_back();
  emitFixedLoop(loop, frame.frames, frame.pass, state, mayResize);
}

void Emitter::emitResizingFor(ForOp op) {
  AnyLoop loop(op);
  Type integer = builder.getI64Type();
  Value frames = openLoop(op);
  Value oldCount = builder.select(isNew(), builder.integer(0),
                                  builder.call("count", frames, integer));
  Value count =
      builder.callLocated("count_passes", valuesOf(loop.controls()), integer);
  builder.call("resize", {frames, oldCount, count});
  Value isResized = builder.compare(Predicate::ne, count, oldCount);
  if (mode == Mode::Execute)
    count = builder.select(tryDenseExecution(loop, frames, isResized), count,
                           builder.integer(0));

  Values state = builder.repeat(
      builder.integer(0), builder.add(count, -1),
      stateOf(loop.initial(), loop.carried(), /*needsAllValues=*/true),
      [&](ForOp emitted) {
        Value pass = emitted.getCounter();
        return emitPass(loop, emitted, {frames, pass},
                        builder.compare(Predicate::sge, pass, oldCount),
                        emitted.getCarried(), /*hasAllValues=*/true, [&] {
                          return stateOf(loop.next(), loop.carried(),
                                         /*needsAllValues=*/true);
                        });
      });
  for (auto [result, value, change] : unpack(state, op.getResults()))
    define(result, value, widen(change, isResized));
}

/// Whether another pass follows, the passes so far, whether the old trace's
/// later passes stand as they are, and then the state.
Values Emitter::endWhilePass(AnyLoop loop, Value oldCount, Value outerChanged) {
  Values state = stateOf(loop.next(), loop.carried(), /*needsAllValues=*/true);
  Value goesOn = valueOf(loop.controls()[0]);
  Value count = builder.add(frameOf(loop.op).pass, 1);
  Value isCalm = builder.negate(
      builder.either(outerChanged, anyCarriedChanged(state, loop)));
  Value hasSettled =
      builder.both(builder.both(isCalm, goesOn),
                   builder.compare(Predicate::slt, count, oldCount));
  Values end = {builder.both(goesOn, builder.negate(hasSettled)), count,
                hasSettled};
  llvm::append_range(end, state);
  return end;
}

/// `start` has the form that `endWhilePass` gives.
void Emitter::runWhile(AnyLoop loop, Value frames, Value oldCount,
                       Value outerChanged, ValueRange start) {
  auto emitPasses = [&](LoopOp emitted) {
    Value pass = emitted.getCarried()[0];
    builder.call("reserve", {frames, builder.add(pass, 1)});
    return emitPass(loop, emitted, {frames, pass},
                    builder.compare(Predicate::sge, pass, oldCount),
                    emitted.getCarried().drop_front(2), /*hasAllValues=*/true,
                    [&] { return endWhilePass(loop, oldCount, outerChanged); });
  };
  Values end = choose(
      start.front(),
      [&] {
        return builder.repeatWhile(start.drop_front(), /*countsPasses=*/true,
                                   emitPasses);
      },
      [&] { return Values(start.drop_front()); });

  // A loop that has settled keeps its passes, and hands on no change.
  Value count = builder.select(end[1], oldCount, end[0]);
  builder.call("resize", {frames, oldCount, count});
  Value isResized = builder.compare(Predicate::ne, count, oldCount);
  for (auto [result, value, change] :
       unpack(ArrayRef(end).drop_front(2), loop.op->getResults()))
    mode == Mode::Execute
        ? define(result, value, change)
        : defineIfChanged(result, value, widen(change, isResized));
}

void Emitter::emitResizingWhile(AnyLoop loop) {
  Value frames = openLoop(loop.op);
  Value oldCount =
      builder.select(isNew(), builder.integer(0),
                     builder.call("count", frames, builder.getI64Type()));
  SetVector<Value> outer;
  getUsedValuesDefinedAbove(loop.op->getRegions(), outer);
  Values start = {builder.truth(true), builder.integer(0),
                  builder.truth(false)};
  llvm::append_range(
      start, stateOf(loop.initial(), loop.carried(), /*needsAllValues=*/true));
  runWhile(loop, frames, oldCount, anyChanged(outer.getArrayRef()), start);
}
