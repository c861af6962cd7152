// The built-in functions that reorder, join or search arrays.

#include "BuiltinCall.h"

namespace ppl::frontend {

using mlir::Value;

static Typed flatArray(const BuiltinCall &call, size_t position) {
  Typed array = call.array(position);
  if (array.type.rank > 1)
    throw call.badArgument(position, "an array of numbers or strings",
                           array.type);
  return array;
}

Operand generateReverse(const BuiltinCall &call) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  Sequence reversed = emit.elementsOf(place, call.array(0));
  Value end = emit.make<AddIOp>(place, reversed.last, reversed.first);
  reversed.element = [=, &emit, forward = reversed.element](Value counter) {
    return forward(emit.make<SubIOp>(place, end, counter));
  };
  return reversed;
}

Operand generateConcat(const BuiltinCall &call) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  Typed first = call.array(0), second = call.array(1);
  std::optional<Type> type = join(first.type, second.type);
  if (!type)
    throw CompileError(call.expr.operands[1].start, "cannot join ",
                       first.type.str(), " and ", second.type.str());
  Typed start{emit.widen(place, first, *type), *type};
  return emit.fold(
      place, emit.elementsOf(place, second), [&](Type) { return start; },
      [&](Typed array, Typed element) -> Value {
        return emit.make<AppendOp>(place, array.value,
                                   emit.widen(place, element, type->element()));
      });
}

Operand generateSort(const BuiltinCall &call) {
  Typed array = flatArray(call, 0);
  return Typed{call.emit.make<SortOp>(call.place, array.value), array.type};
}

Operand generateUnique(const BuiltinCall &call) {
  Typed array = flatArray(call, 0);
  return Typed{call.emit.make<UniqueOp>(call.place, array.value), array.type};
}

Operand generateMatch(const BuiltinCall &call) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  Typed sought = call.value(0), table = flatArray(call, 1);
  bool isSingle = !sought.type.isArray();
  Typed list = sought;
  if (isSingle)
    list = {emit.make<ArrayOp>(place, emit.irType(sought.type.array()),
                               sought.value),
            sought.type.array()};
  std::optional<Type> type = join(list.type, table.type);
  if (!type || type->rank > 1)
    throw CompileError(call.expr.operands[0].start, "cannot look for ",
                       sought.type.str(), " in ", table.type.str());
  Value values = emit.widen(place, list, *type);
  Value positions = emit.make<MatchOp>(place, emit.irType(intType.array()),
                                       values, emit.widen(place, table, *type));
  if (isSingle)
    return Typed{emit.make<GetOp>(place, positions, emit.integer(place, 1)),
                 intType};
  return Typed{positions, intType.array()};
}

} // namespace ppl::frontend
