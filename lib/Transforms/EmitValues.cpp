// Finding values and their changes, and running steps that have no sites.

#include "Emitter.h"

#include "ppl/Analysis/Induction.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Runtime/Abi/Abi.h"

#include "mlir/IR/IRMapping.h"
#include "mlir/Transforms/RegionUtils.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

Emitter::Scope &Emitter::pushScope() {
  scopes.push_back({.isNew = isNew()});
  return scopes.back();
}

Values Emitter::inScope(Body body) {
  pushScope();
  Values results = body();
  scopes.pop_back();
  return results;
}

Values Emitter::choose(Value condition, Body ifTrue, Body ifFalse) {
  if (isTrue(condition) || isZero(condition))
    return builder.choose(condition, ifTrue, ifFalse);
  return builder.choose(
      condition, [&] { return inScope(ifTrue); },
      [&] { return inScope(ifFalse); });
}

void Emitter::when(Value condition, function_ref<void()> body) {
  choose(
      condition,
      [&] {
        body();
        return Values();
      },
      [] { return Values(); });
}

Emitter::Frame Emitter::frameOf(Operation *loop) const {
  return llvm::find_if(llvm::reverse(scopes),
                       [&](const Scope &scope) {
                         return scope.frame.frames && scope.loop == loop;
                       })
      ->frame;
}

Values Emitter::slotOf(Operation *op) {
  Frame frame = frameOf(enclosingLoop(op));
  return {frame.frames, frame.pass, builder.integer(layout.columnOf(op))};
}

Value Emitter::valueOf(Value value) {
  for (const Scope &scope : llvm::reverse(scopes))
    if (Value known = scope.values.lookup(value))
      return known;

  // LLVM cannot hoist a load past the loop's stores, so it is done here.
  auto inner = llvm::find_if(scopes, [&](const Scope &scope) {
    return scope.emittedLoop && !isDefinedInside(value, scope.loop);
  });
  std::vector<Scope> setAside(std::make_move_iterator(inner),
                              std::make_move_iterator(scopes.end()));
  scopes.erase(inner, scopes.end());
  OpBuilder::InsertionGuard guard(builder);
  if (!setAside.empty())
    builder.setInsertionPoint(setAside.front().emittedLoop);
  Value recovered = recover(value);
  scopes.back().values[value] = recovered;
  llvm::move(setAside, std::back_inserter(scopes));
  return recovered;
}

Values Emitter::valuesOf(ValueRange values) {
  Values results;
  for (Value value : values)
    results.push_back(valueOf(value));
  return results;
}

void Emitter::want(const ArrayFamily *family) {
  plan.isAbandoned |= rebuilt.contains(family) || mode != Mode::Update;
  plan.wanted.insert(family);
}

/// A value that this function has not computed.
Value Emitter::recover(Value value) {
  if (structure.families.isUnfinished(value)) {
    want(structure.families.of(value));
    return builder.nothing(value.getType());
  }
  Operation *op = value.getDefiningOp();
  if (isLatent(op)) {
    Frame frame = frameOf(enclosingLoop(op));
    return builder.make<ReadOp>(value.getType(), statementIndex(op),
                                frame.frames, frame.pass, layout.columnOf(op));
  }
  if (!structure.isCheap(value))
    return load(value);
  if (op) {
    Operation *recomputed = copy(op, /*checksEverything=*/false);
    if (mayFault(op))
      markUnchecked(recomputed);
    return recomputed->getResult(0);
  }
  Induction induction = *inductionOf(value);
  Value steps = builder.createOrFold<arith::MulIOp>(
      frameOf(induction.loop).pass, builder.integer(induction.step));
  return builder.add(steps, induction.base ? valueOf(induction.base)
                                           : builder.integer(induction.offset));
}

Value Emitter::load(Value value) {
  Frame frame = frameOf(TraceLayout::loopOf(value));
  return builder.make<LoadOp>(value.getType(), frame.frames, frame.pass,
                              layout.keep(value));
}

Value Emitter::store(Value value, Value replacement) {
  Frame frame = frameOf(TraceLayout::loopOf(value));
  int64_t column = layout.keep(value);
  auto op = builder.make<StoreOp>(noChange(value).getType(), replacement,
                                  frame.frames, frame.pass, column);
  if (dense && !isArray(value)) {
    dense->writtenColumns.insert(column);
    op->setAttr(savedAttrName, builder.getUnitAttr());
  }
  return op;
}

bool Emitter::isPatched(Value value) const {
  return patched.contains(structure.families.of(value));
}

bool Emitter::isRebuilt(Value value) const {
  return rebuilt.contains(structure.families.of(value));
}

bool Emitter::isTracked(Value value) const {
  return mode == Mode::Execute || reach.changes(value) || isRebuilt(value);
}

bool Emitter::carriesValue(Value value) const {
  return mode != Mode::Blanket && !isPatched(value);
}

bool Emitter::makesRebuilt(Operation *op) const {
  return llvm::any_of(op->getResults(),
                      [&](Value result) { return isRebuilt(result); });
}

Value Emitter::changeIf(Value condition, Value value) {
  if (!isArray(value))
    return condition;
  return builder.select(condition, builder.integer(runtime::anyElement),
                        builder.integer(runtime::noElement));
}

Value Emitter::noChange(Value value) {
  return changeIf(builder.truth(false), value);
}

/// `change`, or a change to everything if `condition` holds.
Value Emitter::widen(Value change, Value condition) {
  if (change.getType().isInteger(1))
    return builder.either(change, condition);
  return builder.select(condition, builder.integer(runtime::anyElement),
                        change);
}

Value Emitter::changeOf(Value value) {
  if (mode == Mode::Execute || (dense && reach.changes(value)))
    return changeIf(builder.truth(true), value);
  for (const Scope &scope : llvm::reverse(scopes))
    if (Value known = scope.changes.lookup(value))
      return known;
  return noChange(value);
}

Value Emitter::isAny(Value change) {
  if (change.getType().isInteger(1))
    return change;
  return builder.compare(arith::CmpIPredicate::ne, change, builder.integer(0));
}

Value Emitter::anyChanged(ValueRange values) {
  Value any = builder.truth(mode == Mode::Execute);
  for (Value value : values)
    if (!isTrue(any) && isTracked(value))
      any = builder.either(any, isAny(changeOf(value)));
  return any;
}

/// Whether the change to an array reaches the element at the model's `index`.
Value Emitter::includes(Value change, Value index) {
  if (std::optional<int64_t> constant = getConstantIntValue(change))
    return builder.truth(*constant != runtime::noElement);
  return builder.call("includes", {change, valueOf(index)},
                      builder.getI1Type());
}

/// The operands of `op`, and what its regions use from outside.
Values Emitter::inputsOf(Operation *op) const {
  SetVector<Value> inputs(op->operand_begin(), op->operand_end());
  getUsedValuesDefinedAbove(op->getRegions(), inputs);
  return llvm::to_vector(inputs);
}

/// Whether a change reaches anything that the step uses.
Value Emitter::isReached(Operation *step) {
  Value reached = builder.truth(false);
  for (Value input : inputsOf(step)) {
    Value index =
        step->getNumRegions() > 0 && isArray(input) && isTracked(input)
            ? structure.onlyIndexOf(step, input)
            : Value();
    reached = builder.either(reached, index ? includes(changeOf(input), index)
                                            : anyChanged(input));
  }
  return builder.either(reached, builder.truth(mode == Mode::Execute));
}

/// Binds a value that is right whether or not it changed.
void Emitter::define(Value value, Value replacement, Value change) {
  change = widen(change, isNew());
  if (carriesValue(value) && !isZero(change)) {
    // Keeping an array tells which of its elements changed.
    if (mode == Mode::Update && isArray(value) && !structure.isCheap(value) &&
        !structure.families.isUnfinished(value) &&
        structure.isReadByElement(value))
      layout.keep(value);
    if (layout.isKept(value))
      change = choose(
          isAny(change), [&] { return Values{store(value, replacement)}; },
          [&] { return Values{noChange(value)}; })[0];
  }
  if (carriesValue(value))
    scopes.back().values[value] = replacement;
  scopes.back().changes[value] = change;
}

/// Binds a value that is right only if it changed; otherwise the trace has it.
void Emitter::defineIfChanged(Value value, Value replacement, Value change) {
  if (isRebuilt(value) || isTrue(isAny(change)))
    return define(value, replacement, change);
  if (isZero(change) || value.use_empty())
    return;
  if (carriesValue(value) && !structure.isCheap(value))
    layout.keep(value);
  define(value, replacement, change);
  scopes.back().values.erase(value);
}

/// Runs `body`, which defines the results of `op`, only if `condition` holds.
void Emitter::defineResultsIf(Value condition, Operation *op,
                              function_ref<void()> body) {
  if (isTrue(condition) || makesRebuilt(op))
    return body();
  if (isZero(condition))
    return;
  Values results;
  for (Value result : op->getResults())
    if (isTracked(result) && !result.use_empty())
      results.push_back(result);
  for (Value result : results)
    if (carriesValue(result) && !structure.isCheap(result))
      layout.keep(result);
  Values changes = choose(
      condition,
      [&] {
        body();
        return llvm::map_to_vector<6>(results,
                                      [&](Value v) { return changeOf(v); });
      },
      [&] {
        return llvm::map_to_vector<6>(results,
                                      [&](Value v) { return noChange(v); });
      });
  for (auto [result, change] : llvm::zip(results, changes))
    scopes.back().changes[result] = change;
}

/// Copies a step, without the checks that its operands have passed before.
Operation *Emitter::copy(Operation *op, bool checksEverything) {
  IRMapping mapping;
  for (Value input : inputsOf(op))
    mapping.map(input, valueOf(input));
  Operation *result = builder.clone(*op, mapping);
  if (!checksEverything)
    op->walk([&](Operation *inner) {
      if (mayFault(inner) && !reach.needsCheck(inner))
        markUnchecked(mapping.lookup(inner));
    });
  return result;
}

void Emitter::defineResults(Operation *op, Operation *copy, Value changed) {
  for (auto [result, replacement] :
       llvm::zip(op->getResults(), copy->getResults())) {
    if (isPatched(result))
      want(structure.families.of(result));
    if (isTracked(result))
      define(result, replacement, changeIf(changed, result));
  }
}

void Emitter::emitStep(Operation *op) {
  auto get = dyn_cast<GetOp>(op);
  if (isa<SetOp, AppendOp>(op) && isPatched(op->getResult(0)))
    return emitPatch(op);
  // A patch leaves the length as it is.
  if (isa<LengthOp>(op) && isPatched(op->getOperand(0)))
    return;

  Value changed = builder.either(isNew(), get ? anyChanged(get.getIndices())
                                              : isReached(op));
  if (get && !isTrue(changed))
    changed = builder.either(
        changed, includes(changeOf(get.getArray()), get.getIndices()[0]));
  if (isZero(changed) && !makesRebuilt(op))
    return;

  bool isChecked = mayFault(op) && (!isZero(isNew()) || reach.needsCheck(op));
  Value result = op->getNumResults() == 1 ? op->getResult(0) : Value();
  if (mode == Mode::Blanket || (result && structure.isCheap(result) &&
                                !isChecked && !layout.isKept(result))) {
    for (Value each : op->getResults())
      if (isTracked(each))
        scopes.back().changes[each] = changeIf(changed, each);
    return;
  }
  if (get && isPatched(get.getArray()) &&
      structure.families.isUnfinished(get.getArray()))
    return defineResultsIf(changed, op, [&] { emitPatchedRead(get); });

  bool isDear = !result || op->getNumRegions() > 0 || layout.isKept(result) ||
                (isArray(result) && !get);
  bool checksEverything = !isZero(isNew());
  if (isDear && !makesRebuilt(op))
    return defineResultsIf(changed, op, [&] {
      defineResults(op, copy(op, checksEverything), builder.truth(true));
    });
  defineResults(op, copy(op, checksEverything), changed);
}
