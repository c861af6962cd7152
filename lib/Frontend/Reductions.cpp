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

/// The index of the first element that no other beats. As in `min` and `max`, a
/// NaN beats every number.
Operand indexOfExtreme(const BuiltinCall &call, Operator beats) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  Sequence elements = numbers(call, 0, call.value(0));
  auto holds = [&](Typed lhs, Operator op, Typed rhs) {
    return emit.toCondition(
        place, applyOperator(emit, {op, place}, lhs, rhs).typed.value);
  };
  // The loop makes a pass even for an empty array, where reading it is the
  // error.
  Value last = emit.make<arith::MaxSIOp>(place, elements.last, elements.first);
  return emit.fold(
      place, Sequence::ofRange(place, elements.first, last),
      [&](Type) { return Typed{elements.first, intType}; },
      [&](Typed best, Typed index) -> Value {
        Typed leader = elements.element(best.value),
              rival = elements.element(index.value);
        Value isBetter =
            emit.make<arith::OrIOp>(place, holds(rival, beats, leader),
                                    holds(rival, Operator::NotEqual, rival));
        Value wins = emit.make<arith::AndIOp>(
            place, isBetter, holds(leader, Operator::Equal, leader));
        return emit.make<arith::SelectOp>(place, wins, index.value, best.value);
      });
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

Operand generateArgMin(const BuiltinCall &call) {
  return indexOfExtreme(call, Operator::Less);
}

Operand generateArgMax(const BuiltinCall &call) {
  return indexOfExtreme(call, Operator::Greater);
}

/// In two passes, which loses no digits to a large mean.
Operand generateSd(const BuiltinCall &call) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  auto apply = [&](const Operand &lhs, Operator op, const Operand &rhs) {
    return applyOperator(emit, {op, place}, lhs, rhs);
  };
  Sequence elements = numbers(call, 0, call.value(0));
  Typed count{elements.last, intType};
  Operand mean =
      apply(addUp(call, elements, realType), Operator::Divide, count);
  Operand squares =
      apply(apply(elements, Operator::Subtract, mean), Operator::Power,
            Typed{emit.integer(place, 2), intType});
  Value freedom = emit.make<arith::MaxSIOp>(
      place, emit.make<SubIOp>(place, count.value, elements.first),
      emit.integer(place, 0));
  Operand variance = apply(addUp(call, *squares.sequence, realType),
                           Operator::Divide, Typed{freedom, intType});
  return Typed{emit.make<mlir::math::SqrtOp>(
                   place, emit.widen(place, variance.typed, realType)),
               realType};
}

Operand generateCumSum(const BuiltinCall &call) {
  Emitter &emit = call.emit;
  Offset place = call.place;
  Typed array = call.array(0);
  if (!array.type.element().isNumber())
    throw call.badArgument(0, "an array of numbers", array.type);
  Type type = *join(array.type.element(), intType);
  Sequence terms = emit.elementsOf(place, array);
  Value zero = emit.widen(place, {emit.integer(place, 0), intType}, type);
  auto loop = emit.make<ForOp>(
      place, terms.first, terms.last,
      mlir::ValueRange{emit.emptyArray(place, type.array()), zero});
  mlir::OpBuilder::InsertionGuard guard(emit.builder);
  emit.builder.setInsertionPointToEnd(loop.getBody());
  Typed term{emit.widen(place, terms.element(loop.getCounter()), type), type};
  Value total = applyOperator(emit, {Operator::Add, place},
                              Typed{loop.getCarried()[1], type}, term)
                    .typed.value;
  emit.make<YieldOp>(
      place,
      mlir::ValueRange{emit.make<AppendOp>(place, loop.getCarried()[0], total),
                       total});
  return Typed{loop.getResult(0), type.array()};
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
