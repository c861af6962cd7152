#include "PassSelector.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Motion = LoopInput::Motion;

PassSelector::PassSelector(Environment &environment, Changes &changes,
                           AnyLoop loop)
    : inputs(findLoopInputs(loop.op, environment.structure,
                            environment.plan.reach)),
      environment(environment), changes(changes), builder(environment.builder),
      loop(loop) {}

static bool hasFixedIndex(const LoopInput &input) {
  return llvm::any_of(input.indices, [](LoopInput::Index index) {
    return index.motion == Motion::Fixed;
  });
}

Values PassSelector::fixedIndicesOf(const LoopInput &input) {
  return llvm::map_to_vector<6>(input.indices, [&](LoopInput::Index index) {
    if (index.motion != Motion::Fixed)
      return builder.integer(0);
    // Inside the loop it follows the counter of an outer one.
    return isDefinedInside(index.value, loop.op)
               ? environment.valueOf(*inductionOf(index.value))
               : environment.valueOf(index.value);
  });
}

Value PassSelector::mayReach(const LoopInput &input, Value change) {
  if (!hasFixedIndex(input) || isTrue(change) || isFalse(change))
    return changes.isAny(change);
  return builder.createOrFold<ChangeAtOp>(builder.getI1Type(), change,
                                          fixedIndicesOf(input));
}

Value PassSelector::selectorChange(const LoopInput &input, Value change) {
  if ((input.selector() == 0 && !hasFixedIndex(input)) || isTrue(change) ||
      isFalse(change))
    return change;
  return builder.createOrFold<ChangeAlongOp>(change, fixedIndicesOf(input),
                                             *input.selector());
}

Value PassSelector::reachesAll() {
  Value any = builder.truth(false);
  for (const LoopInput &input : inputs) {
    if (isDefinedInside(input.source, loop.op))
      continue;
    Value change = changes.of(input.source);
    if (!input.selector())
      any = builder.either(any, mayReach(input, change));
    // A patch changes few elements, so it needs no second copy of the loop.
    else if (environment.plan.isPatched(input.source))
      any = builder.either(any, builder.truth(isTrue(change)));
    else
      any = builder.either(any, builder.createOrFold<AllChangedOp>(
                                    selectorChange(input, change)));
  }
  return any;
}

bool PassSelector::mayReachSome() {
  return llvm::any_of(inputs, [&](const LoopInput &input) {
    return !isDefinedInside(input.source, loop.op) && input.selector() &&
           !isFalse(changes.of(input.source));
  });
}

Value PassSelector::nextReader(const LoopInput &input, Value change,
                               Frame frame, Value count) {
  unsigned selector = *input.selector();
  if (input.motion() == Motion::Shifted) {
    // Pass p reads the element p + shift.
    Induction induction = *inductionOf(input.indices[selector].value);
    Value shift = builder.integer(induction.offset);
    if (induction.base)
      shift = builder.add(environment.valueOf(induction.base), shift);
    Value element = builder.make<NextChangedOp>(selectorChange(input, change),
                                                builder.add(frame.pass, shift),
                                                builder.add(count, shift));
    return builder.createOrFold<arith::SubIOp>(element, shift);
  }

  SmallVector<Attribute> columns;
  for (LoopInput::Index index : llvm::drop_begin(input.indices, selector)) {
    if (index.motion != Motion::Listed || (selector > 0 && !columns.empty()))
      break;
    columns.push_back(environment.slots.keep(index.value));
  }
  return builder.make<NextReaderOp>(
      columns.size() > 1 ? change : selectorChange(input, change), frame.frames,
      frame.pass, builder.getArrayAttr(columns));
}

Value PassSelector::next(Frame frame, Value count, ValueRange state,
                         Value needsEveryPass) {
  SmallVector<Changes::Handed> carried = changes.unpack(state, loop.carried());
  SmallVector<std::pair<const LoopInput *, Value>> selective;
  needsEveryPass =
      builder.either(needsEveryPass, changes.anyCarried(state, loop));
  for (const LoopInput &input : inputs) {
    auto *built = llvm::find_if(carried, [&](Changes::Handed handed) {
      return handed.target == input.source;
    });
    Value change =
        built != carried.end() ? built->change : changes.of(input.source);
    if (input.motion() >= Motion::Scanned)
      needsEveryPass = builder.either(needsEveryPass, mayReach(input, change));
    else if (isTrue(change))
      needsEveryPass = builder.truth(true);
    else if (!isFalse(change))
      selective.emplace_back(&input, change);
  }
  return environment.choose(
      needsEveryPass, [&] { return Values{builder.add(frame.pass, 1)}; },
      [&] {
        Value next = count;
        for (auto [input, change] : selective)
          next = builder.make<arith::MinSIOp>(
              next, nextReader(*input, change, frame, count));
        return Values{next};
      })[0];
}
