// Arithmetic on reals of the IR, written as formulas.

#ifndef PPL_DIALECT_REAL_H
#define PPL_DIALECT_REAL_H

#include "ppl/Dialect/CodeBuilder.h"

namespace ppl {

/// A real and the builder that makes further ops from it. Ops are built in the
/// order in which C++ evaluates the formula.
struct Real {
  operator mlir::Value() const { return value; }
  Real constant(double number) const {
    return {builder, builder->real(number)};
  }
  template <typename Op, typename... Others>
  Real apply(Others... others) const {
    return {builder, builder->createOrFold<Op>(value, mlir::Value(others)...)};
  }
  mlir::Value is(mlir::arith::CmpFPredicate predicate,
                 mlir::Value other) const {
    return builder->createOrFold<mlir::arith::CmpFOp>(predicate, value, other);
  }
  mlir::Value isZero() const {
    return is(mlir::arith::CmpFPredicate::OEQ, constant(0));
  }
  /// This where the condition holds, and elsewhere the other.
  Real where(mlir::Value condition, mlir::Value other) const {
    return {builder, builder->select(condition, value, other)};
  }

  Real operator-() const { return apply<mlir::arith::NegFOp>(); }
  Real operator+(Real other) const { return apply<mlir::arith::AddFOp>(other); }
  Real operator-(Real other) const { return apply<mlir::arith::SubFOp>(other); }
  Real operator*(Real other) const { return apply<mlir::arith::MulFOp>(other); }
  Real operator/(Real other) const { return apply<mlir::arith::DivFOp>(other); }
  Real operator+(double number) const { return *this + constant(number); }
  Real operator*(double number) const { return *this * constant(number); }
  Real inverse() const { return constant(1) / *this; }
  Real exp() const { return apply<mlir::math::ExpOp>(); }
  Real log() const { return apply<mlir::math::LogOp>(); }

  // For formulas that are written once, for these and for `double`.
  friend Real exp(Real x) { return x.exp(); }
  friend Real log(Real x) { return x.log(); }
  friend Real inverse(Real x) { return x.inverse(); }
  friend Real sqrt(Real x) { return x.apply<mlir::math::SqrtOp>(); }
  friend Real tanh(Real x) { return x.apply<mlir::math::TanhOp>(); }
  friend Real ifNegative(Real x, Real then, Real otherwise) {
    return then.where(x.is(mlir::arith::CmpFPredicate::OLT, x.constant(0)),
                      otherwise);
  }

  CodeBuilder *builder;
  mlir::Value value;
};

/// A sum that may be reordered, so that a loop of them vectorises.
inline mlir::Value addInAnyOrder(CodeBuilder &builder, mlir::Value total,
                                 mlir::Value term) {
  return builder.make<mlir::arith::AddFOp>(total, term,
                                           mlir::arith::FastMathFlags::reassoc);
}

} // namespace ppl

#endif // PPL_DIALECT_REAL_H
