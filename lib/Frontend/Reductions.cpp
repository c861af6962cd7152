// The built-in functions that loop over an array with a carried number.

#include "BuiltinCall.h"
#include "Operators.h"

#include <limits>

namespace ppl::frontend {
namespace {

namespace arith = mlir::arith;
using mlir::Value;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// An argument that must be an array of numbers.
Sequence numbers(const BuiltinCall &call, size_t position, Operand array) {
  constexpr std::string_view expected = "an array of numbers";
  if (!array.isArray() && array.typed.type != unknownType)
    throw call.badArgument(position, expected, array.typed.type);
  Sequence sequence = array.sequence ? *array.sequence
                                     : call.emit.elementsOf(call.place, array);
  sequence.element = [=, unchecked = sequence.element](Value counter) {
    Typed element = unchecked(counter);
    if (!element.type.isNumber())
      throw call.badArgument(position, expected, element.type.array());
    return element;
  };
  return sequence;
}

Sequence fusedNumbers(const BuiltinCall &call, size_t position,
                      Fusion fusion = Fusion::Allowed) {
  return numbers(call, position,
                 call.generator.operand(call.expr.operands[position], fusion));
}

/// A sum of ints stays an int unless `least` is real.
Typed addUp(const BuiltinCall &call, const Sequence &terms, Type least) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  return emit.fold(
      place, terms,
      [&](Type element) -> Typed {
        if (join(element, least) == realType)
          return {emit.real(place, 0), realType};
        return {emit.integer(place, 0), intType};
      },
      [&](Typed total, Typed element) -> Value {
        Value term = emit.widen(place, element, total.type);
        if (total.type == intType)
          return emit.make<AddIOp>(place, total.value, term);
        return emit.make<arith::AddFOp>(place, total.value, term,
                                        arith::FastMathFlags::reassoc);
      });
}

template <typename ForInts, typename ForReals>
Operand extreme(const BuiltinCall &call) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  auto choose = [&](Typed a, Typed b) -> Value {
    if (a.type == intType)
      return emit.make<ForInts>(place, a.value, b.value);
    return emit.make<ForReals>(place, a.value, b.value);
  };

  Typed a = call.value(0);
  if (call.expr.operands.size() == 1) {
    Sequence elements = numbers(call, 0, a);
    // Reading the first element is the error for an empty array.
    Typed first = elements.element(elements.first);
    return emit.fold(place, elements, [&](Type) { return first; }, choose);
  }
  Typed b = call.value(1);
  for (auto [position, type] : {std::pair(0, a.type), std::pair(1, b.type)})
    if (!type.isNumber())
      throw call.badArgument(position, "two numbers or one array", type);
  Type type = *join(a.type, b.type);
  return Typed{choose({emit.widen(place, a, type), type},
                      {emit.widen(place, b, type), type}),
               type};
}

/// exp(x - peak) for each element x, where peak is the largest.
struct ShiftedExponentials {
  Value peak;
  Sequence terms;
};

/// x - peak is NaN at an infinite peak. The term there is 1 for +inf. For -inf
/// it is 1 if `allowsNoMass`, and otherwise stays NaN.
ShiftedExponentials shiftedExponentials(const BuiltinCall &call,
                                        bool allowsNoMass) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  Sequence elements = numbers(call, 0, call.value(0));
  Value peak =
      emit.fold(
              place, elements,
              [&](Type) {
                return Typed{emit.real(place, -infinity), realType};
              },
              [&](Typed largest, Typed element) -> Value {
                return emit.make<arith::MaximumFOp>(
                    place, largest.value, emit.widen(place, element, realType));
              })
          .value;
  Value whole = allowsNoMass ? peak : emit.real(place, infinity);
  Sequence terms = elements;
  terms.place = place;
  terms.element = [=, &emit](Value counter) -> Typed {
    Value x = emit.widen(place, elements.element(counter), realType);
    Value shifted = emit.make<arith::SubFOp>(place, x, peak);
    Value term = emit.make<mlir::math::ExpOp>(place, shifted);
    Value isWhole =
        emit.make<arith::CmpFOp>(place, arith::CmpFPredicate::OEQ, x, whole);
    return {
        emit.make<arith::SelectOp>(place, isWhole, emit.real(place, 1), term),
        realType};
  };
  return {peak, terms};
}

} // namespace

Operand generateSum(const BuiltinCall &call) {
  return addUp(call, fusedNumbers(call, 0), intType);
}

Operand generateMean(const BuiltinCall &call) {
  Sequence terms = call.emit.elementsOf(call.place, fusedNumbers(call, 0));
  return applyOperator(call.emit, {Operator::Divide, call.place},
                       addUp(call, terms, realType),
                       Typed{terms.last, intType});
}

Operand generateDot(const BuiltinCall &call) {
  Sequence a = fusedNumbers(call, 0,
                            call.expr.operands[1].hasEffects ? Fusion::Forbidden
                                                             : Fusion::Allowed);
  Sequence b = fusedNumbers(call, 1);
  Operand products =
      applyOperator(call.emit, {Operator::Multiply, call.place}, a, b);
  return addUp(call, *products.sequence, intType);
}

Operand generateMin(const BuiltinCall &call) {
  return extreme<arith::MinSIOp, arith::MinimumFOp>(call);
}

Operand generateMax(const BuiltinCall &call) {
  return extreme<arith::MaxSIOp, arith::MaximumFOp>(call);
}

Operand generateLogSumExp(const BuiltinCall &call) {
  auto [peak, terms] = shiftedExponentials(call, /*allowsNoMass=*/true);
  Value logTotal = call.emit.make<mlir::math::LogOp>(
      call.place, addUp(call, terms, realType).value);
  return Typed{call.emit.make<arith::AddFOp>(call.place, peak, logTotal),
               realType};
}

Operand generateSoftmax(const BuiltinCall &call) {
  Emitter &emit = call.emit;
  Typed weights =
      emit.build(shiftedExponentials(call, /*allowsNoMass=*/false).terms);
  Typed total = addUp(call, emit.elementsOf(call.place, weights), realType);
  return applyOperator(emit, {Operator::Divide, call.place}, weights, total);
}

} // namespace ppl::frontend
