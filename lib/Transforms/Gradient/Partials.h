// The chain rule, which takes an adjoint back through one op.

#ifndef PPL_LIB_TRANSFORMS_GRADIENT_PARTIALS_H
#define PPL_LIB_TRANSFORMS_GRADIENT_PARTIALS_H

#include "ppl/Dialect/Real.h"

namespace ppl {

/// An adjoint is *idle* if it may be 0 because its real went unused, as on the
/// side of a choice that was not taken. The derivatives there may be NaN, so an
/// idle adjoint is tested before it is multiplied.
struct Adjoint {
  explicit operator bool() const { return bool(value); }

  mlir::Value value = {};
  bool mayBeIdle = false;
};

/// The part of the result's adjoint that goes to a real operand.
Adjoint pullBack(CodeBuilder &builder, mlir::OpOperand &operand,
                 Adjoint adjoint);

/// The adjoint times a derivative.
Adjoint chain(CodeBuilder &builder, Adjoint adjoint, mlir::Value derivative);

/// For an operand of a `ppl.log_density` or a `ppl.log_tail`.
mlir::Value derivativeOfDistribution(CodeBuilder &builder,
                                     mlir::OpOperand &operand);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_GRADIENT_PARTIALS_H
