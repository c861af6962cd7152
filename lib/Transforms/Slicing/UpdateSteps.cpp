#include "UpdateSteps.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

void UpdateSteps::patch(Operation *write) {
  Value version = write->getResult(0), element = write->getOperands().back();
  Value before = changes.of(write->getOperand(0));
  Value change = changes.of(element);
  auto patchElement = [&]() -> Values {
    Values indices = buildIndices(
        builder, write, positions,
        environment.frameOf(enclosingLoop(write)).pass,
        [&](ValueRange values) { return environment.valuesOf(values); });
    Slot slot = environment.keep(plan.structure.families.of(version)->finished);
    Value differs = builder.make<PatchOp>(
        change.getType(), slot.frames, slot.pass, slot.name, indices,
        environment.valueOf(element),
        isArray(element) && !isTrue(change) ? change : Value());
    return {changes.assumesAll ? changes.of(version)
                               : changes.add(before, indices, differs)};
  };
  environment.setChange(version,
                        environment.choose(changes.isAny(change), patchElement,
                                           [&] { return Values{before}; })[0]);
}

void UpdateSteps::updateSum(SumOp sum) {
  Value change = changes.widen(changes.of(sum.getTerms()), environment.isNew());
  changes.defineResultsIf(changes.isAny(change), sum, [&] {
    Frame frame = environment.frameOf(enclosingLoop(sum.getOperation()));
    Value total =
        builder.make<UpdateSumOp>(sum.getType(), frame.frames, frame.pass,
                                  environment.slots.partialSumsOf(sum),
                                  environment.valueOf(sum.getTerms()), change);
    changes.define(sum, total, builder.truth(true));
  });
}

void UpdateSteps::updateBins(ScatterAddOp scatter) {
  auto update = [&]() -> Values {
    Values given = environment.valuesOf(scatter->getOperands()), changed;
    for (Value operand : scatter->getOperands())
      changed.push_back(
          changes.widen(changes.of(operand), environment.isNew()));
    Slot slot = environment.keep(scatter);
    return {builder.make<UpdateBinsOp>(slot.frames, slot.pass, slot.name,
                                       given[0], given[1],
                                       ArrayRef(given).drop_front(2), changed)};
  };
  environment.setChange(
      scatter, environment.choose(changes.reaching(scatter), update, [&] {
        return Values{changes.none(scatter)};
      })[0]);
}

void UpdateSteps::defineResults(Operation *op, Operation *copy, Value change) {
  for (auto [result, replacement] :
       llvm::zip(op->getResults(), copy->getResults())) {
    if (plan.isPatched(result))
      plan.want(plan.structure.families.of(result));
    if (plan.isTracked(result))
      changes.define(result, replacement,
                     isa<GetOp>(op) ? change : changes.allIf(change, result));
  }
}

void UpdateSteps::write(Operation *op) {
  const Structure &structure = plan.structure;
  if (isa<SetOp, AppendOp>(op) && plan.isPatched(op->getResult(0)))
    return patch(op);
  // A patch leaves the length as it is.
  if (isa<LengthOp>(op) && plan.isPatched(op->getOperand(0)))
    return;
  if (auto sum = dyn_cast<SumOp>(op))
    return updateSum(sum);
  if (auto scatter = dyn_cast<ScatterAddOp>(op))
    return updateBins(scatter);

  auto get = dyn_cast<GetOp>(op);
  Value change = changes.reaching(op), isReached = changes.isAny(change);
  if (isFalse(isReached) && !plan.makesRebuilt(op))
    return;
  bool mayBeNew = !isFalse(environment.isNew());
  bool isChecked = mayFault(op) && (mayBeNew || plan.reach.needsCheck(op));
  Value result = op->getNumResults() == 1 ? op->getResult(0) : Value();
  bool isKept = result && environment.slots.isKept(result);

  // A cheap value is computed only where it is used.
  if (result && structure.isCheap(result) && !isChecked && !isKept)
    return environment.setChange(result,
                                 get ? change : changes.allIf(change, result));

  Value changeIfReached = get && isArray(result) ? change : builder.truth(true);
  // No element is written after it is read, so the finished array has it.
  if (get && plan.isPatched(get.getArray()) &&
      structure.families.isUnfinished(get.getArray()))
    return changes.defineResultsIf(isReached, op, [&] {
      Values indices = environment.valuesOf(get.getIndices());
      auto read = builder.make<GetOp>(
          environment.load(structure.families.of(get.getArray())->finished),
          indices);
      if (!plan.reach.needsCheck(get))
        markUnchecked(read);
      defineResults(get, read, changeIfReached);
    });

  bool isExpensive =
      !result || op->getNumRegions() > 0 || isKept || (isArray(result) && !get);
  if (isExpensive && !plan.makesRebuilt(op))
    return changes.defineResultsIf(isReached, op, [&] {
      defineResults(op, environment.copy(op, mayBeNew), changeIfReached);
    });
  defineResults(op, environment.copy(op, mayBeNew), change);
}
