// Loops that keep their number of passes. A pass runs only if a carried value
// changed or it reads something that did.

#include "Emitter.h"

#include "ppl/Analysis/Induction.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Runtime/Abi/Abi.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpIPredicate;
using Kind = LoopInput::Kind;

Value Emitter::reachesEveryPass(const LoopInput &input, Value change) {
  if (input.kind == Kind::Whole)
    return isAny(change);
  if (input.kind == Kind::OneElement)
    return includes(change, input.index);
  // A patch changes few elements, so it needs no second copy of the loop.
  if (isPatched(input.source))
    return builder.truth(getConstantIntValue(change) == runtime::anyElement);
  return builder.compare(Predicate::eq, change,
                         builder.integer(runtime::anyElement));
}

Value Emitter::nextPass(AnyLoop loop, ArrayRef<LoopInput> inputs, Frame after,
                        ValueRange state, Value needsEveryPass) {
  SmallVector<Handed> carried = unpack(state, loop.carried());
  SmallVector<std::pair<LoopInput, Value>> selective;
  needsEveryPass =
      builder.either(needsEveryPass, anyCarriedChanged(state, loop));
  for (const LoopInput &input : inputs) {
    auto *built = llvm::find_if(
        carried, [&](Handed handed) { return handed.target == input.source; });
    Value change =
        built != carried.end() ? built->change : changeOf(input.source);
    needsEveryPass =
        builder.either(needsEveryPass, input.kind == Kind::Scanned
                                           ? isAny(change)
                                           : reachesEveryPass(input, change));
    if ((input.kind == Kind::Shifted || input.kind == Kind::Listed) &&
        !isZero(change))
      selective.emplace_back(input, change);
  }

  Type integer = builder.getI64Type();
  auto nextReader = [&](const LoopInput &input, Value change) {
    if (input.kind == Kind::Listed)
      return builder.call("next_listed",
                          {change, after.frames, after.pass,
                           builder.integer(layout.keep(input.index))},
                          integer);
    Induction induction = *inductionOf(input.index);
    Value shift = builder.integer(induction.offset);
    if (induction.base)
      shift = builder.add(valueOf(induction.base), shift);
    return builder.call("next_shifted",
                        {change, after.frames, after.pass, shift}, integer);
  };
  return choose(
      needsEveryPass, [&] { return Values{builder.add(after.pass, 1)}; },
      [&] {
        Value next = builder.call("count", after.frames, integer);
        for (auto [input, change] : selective)
          next = builder.make<arith::MinSIOp>(next, nextReader(input, change));
        return Values{next};
      })[0];
}

/// Gives the state at the end, and then `isUnsure` as it then stands.
Values Emitter::emitSparsePasses(AnyLoop loop, ArrayRef<LoopInput> inputs,
                                 Value frames, Value after, ValueRange state,
                                 Value isUnsure) {
  bool staysSure =
      isZero(isUnsure) && (mode != Mode::Blanket || isa<ForOp>(loop.op) ||
                           !reach.changesControlOf(loop.op));
  Value count = builder.call("count", frames, builder.getI64Type());
  Values start(state);
  start.push_back(isUnsure);
  start.push_back(nextPass(loop, inputs, {frames, after}, state, isUnsure));

  auto emitPasses = [&](LoopOp emitted) {
    ValueRange carried = emitted.getCarried();
    Frame frame = {frames, carried.back()};
    Value isUnsurePass = staysSure ? isUnsure : carried.drop_back().back();
    Values next = emitPass(
        loop, emitted, frame, isUnsurePass, carried.drop_back(2),
        /*hasAllValues=*/false, [&] {
          Values end =
              stateOf(loop.next(), loop.carried(), /*needsAllValues=*/false);
          Value isUnsureNext =
              staysSure || isa<ForOp>(loop.op)
                  ? isUnsurePass
                  : builder.either(isUnsurePass, anyChanged(loop.controls()));
          Value pass = nextPass(loop, inputs, frame, end, isUnsureNext);
          end.append({isUnsureNext, pass});
          return end;
        });
    next.insert(next.begin(),
                builder.compare(Predicate::slt, next.back(), count));
    return next;
  };
  Values end = choose(
      builder.compare(Predicate::slt, start.back(), count),
      [&] {
        return builder.repeatWhile(start, /*countsPasses=*/false, emitPasses);
      },
      [&] { return start; });
  end.pop_back();
  if (staysSure)
    end.back() = isUnsure;
  return end;
}

bool Emitter::canBeDense(AnyLoop loop) const {
  if (mode == Mode::Blanket || (seeksSite && loop.op->isAncestor(plan.seed)))
    return false;
  for (Value carried : loop.carried())
    if (isTracked(carried) && !isPatched(carried))
      return false;
  return llvm::none_of(active.lookup(&loop.body()), [&](Operation *op) {
    return structure.grainOf(op) != Grain::Whole || makesRebuilt(op) ||
           (isLatent(op) &&
            (mode == Mode::Execute ? isArray(op->getResult(0))
                                   : reach.changes(op->getResult(0)))) ||
           (structure.isKeyed(op) && reach.changes(op->getOperand(0)));
  });
}

/// Gives the state at the end.
Values Emitter::emitDensePasses(AnyLoop loop, Value frames) {
  bool defersChecks =
      llvm::none_of(active.lookup(&loop.body()), [&](Operation *op) {
        return op->getNumRegions() > 0 ||
               (mayFault(op) && reach.needsCheck(op));
      });
  dense = {loop.op, defersChecks, {}};
  Operation *emittedLoop = nullptr;
  Value count = builder.call("count", frames, builder.getI64Type());
  Values state =
      stateOf(loop.carried(), loop.carried(), /*needsAllValues=*/false);
  builder.repeat(
      builder.integer(0), builder.add(count, -1), {}, [&](ForOp emitted) {
        emittedLoop = emitted;
        return emitPass(loop, emitted, {frames, emitted.getCounter()}, isNew(),
                        state, /*hasAllValues=*/false, [] { return Values(); });
      });
  if (defersChecks && mode == Mode::Update) {
    builder.call("check_change", {});
    builder.exitIfStopped();
  }
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPoint(emittedLoop);
  for (int64_t column : dense->writtenColumns)
    builder.call("save_column", {frames, builder.integer(column)});
  dense.reset();
  return state;
}

/// Rescores a loop of the old trace in which no site is visited or redrawn.
/// Gives whether the passes still have to run one by one, with every check.
Value Emitter::tryDenseExecution(AnyLoop loop, Value frames, Value isResized) {
  if (!canBeDense(loop))
    return builder.truth(true);
  Value isBusy =
      builder.either(builder.either(isNew(), isResized),
                     builder.call("is_lenient", {}, builder.getI1Type()));
  for (Operation &op : loop.body())
    if (isLatent(&op))
      isBusy = builder.either(
          isBusy, builder.call("holds_sought",
                               {builder.integer(statementIndex(&op)), frames},
                               builder.getI1Type()));
  return choose(
      isBusy, [&] { return Values{builder.truth(true)}; },
      [&] {
        scopes.back().isNew = builder.truth(false);
        emitDensePasses(loop, frames);
        return Values{builder.call("is_change_amiss", {}, builder.getI1Type())};
      })[0];
}

/// Runs the passes that follow the pass `after`. `isUnsure` is for blankets:
/// the number of passes could differ.
void Emitter::emitFixedLoop(AnyLoop loop, Value frames, Value after,
                            ValueRange state, Value isUnsure) {
  SmallVector<LoopInput> inputs = structure.inputsOf(loop.op, reach);
  Value reachesAll = builder.truth(false);
  bool reachesSome =
      !isZero(anyCarriedChanged(state, loop)) || !isZero(isUnsure);
  for (auto [carried, value, change] : unpack(state, loop.carried()))
    reachesSome |= !isZero(change);
  for (const LoopInput &input : inputs) {
    if (isDefinedInside(input.source, loop.op))
      continue;
    Value change = changeOf(input.source);
    reachesAll = builder.either(reachesAll, reachesEveryPass(input, change));
    reachesSome |= !isZero(change) && input.kind != Kind::Whole &&
                   input.kind != Kind::OneElement;
  }
  if (!canBeDense(loop)) {
    reachesSome |= !isZero(reachesAll);
    reachesAll = builder.truth(false);
  }

  auto asItIs = [&](Values end) {
    end.push_back(isUnsure);
    return end;
  };
  Values end = choose(
      reachesAll, [&] { return asItIs(emitDensePasses(loop, frames)); },
      [&] {
        return reachesSome ? emitSparsePasses(loop, inputs, frames, after,
                                              state, isUnsure)
                           : asItIs(state);
      });
  for (auto [result, value, change] : unpack(end, loop.op->getResults()))
    defineIfChanged(result, value,
                    mode == Mode::Blanket ? widen(change, end.back()) : change);
}
