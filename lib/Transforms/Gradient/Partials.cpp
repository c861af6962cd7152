#include "Partials.h"

#include "mlir/IR/Matchers.h"
#include "ppl/Dialect/ScalarOps.h"
#include "ppl/Runtime/Distributions/Distribution.h"

using namespace mlir;
using namespace ppl;
using Predicate = arith::CmpFPredicate;

Adjoint ppl::chain(CodeBuilder &builder, Adjoint adjoint, Value derivative) {
  Real amount{&builder, adjoint.value},
      product = amount * Real{&builder, derivative};
  APFloat constant(0.0);
  if (adjoint.mayBeIdle &&
      !(matchPattern(derivative, m_ConstantFloat(&constant)) &&
        constant.isFinite()))
    product = amount.constant(0).where(amount.isZero(), product);
  return {product, adjoint.mayBeIdle};
}

Value ppl::derivativeOfDistribution(CodeBuilder &builder, OpOperand &operand) {
  Operation *op = operand.getOwner();
  auto tail = dyn_cast<LogTailOp>(op);
  Type type = builder.getF64Type();
  if (llvm::any_of(op->getOperands(), isArray))
    type = ArrayType::get(type);
  // The value is the last operand, and has position 0.
  return builder.make<SlopeOp>(
      type, (operand.getOperandNumber() + 1) % op->getNumOperands(),
      tail ? tail.getDistribution() : cast<LogDensityOp>(op).getDistribution(),
      op->getOperands().drop_back(), op->getOperands().back(), bool(tail),
      tail && tail.getUpper());
}

static Value derivativeOf(CodeBuilder &builder, OpOperand &operand) {
  Operation *op = operand.getOwner();
  if (isa<LogDensityOp, LogTailOp>(op))
    return derivativeOfDistribution(builder, operand);
  bool isFirst = operand.getOperandNumber() == 0;
  Value other = isFirst ? op->getOperands().back() : op->getOperand(0);
  return factsOf(op).derivative.formula({.x = {&builder, operand.get()},
                                         .other = {&builder, other},
                                         .result = {&builder, op->getResult(0)},
                                         .isFirstOperand = isFirst});
}

/// Whether the result can be finite and flat where the operand is infinite or
/// NaN. A linked distribution, for one, uses either a parameter or its link
/// value.
static bool mayIgnore(OpOperand &operand) {
  Operation *op = operand.getOwner();
  if (auto density = dyn_cast<LogDensityOp>(op))
    return !runtime::findDistribution(density.getDistribution())
                ->locationAndScale;
  using Operands = ScalarOpFacts::Operands;
  Operands ignored = factsOf(op).mayIgnoreInfinite;
  return isa<LogTailOp>(op) || ignored == Operands::All ||
         (ignored == Operands::Second && operand.getOperandNumber() == 1);
}

Adjoint ppl::pullBack(CodeBuilder &builder, OpOperand &operand,
                      Adjoint adjoint) {
  Operation *op = operand.getOwner();
  // An impossible class has weight 0, and its derivatives may be NaN.
  if (auto weigh = dyn_cast<WeighOp>(op))
    return {chain(builder, adjoint, weigh.getWeight()).value,
            /*mayBeIdle=*/true};
  if (factsOf(op).derivative.kind != Derivative::Choice) {
    Adjoint part = chain(builder, adjoint, derivativeOf(builder, operand));
    part.mayBeIdle |= mayIgnore(operand);
    return part;
  }
  Value takesFirst = isa<arith::SelectOp>(op)
                         ? op->getOperand(0)
                         : Real{&builder, op->getResult(0)}.is(
                               Predicate::OEQ, op->getOperand(0));
  bool isLast = operand.getOperandNumber() + 1 == op->getNumOperands();
  Value isTaken = isLast ? builder.negate(takesFirst) : takesFirst;
  return {builder.select(isTaken, adjoint.value, builder.real(0)),
          /*mayBeIdle=*/true};
}
