// The bijectors that map unconstrained coordinates to the value of a latent.
// The runtime has the same maps, with their inverses.

#ifndef PPL_LIB_TRANSFORMS_GRADIENT_BIJECTORS_H
#define PPL_LIB_TRANSFORMS_GRADIENT_BIJECTORS_H

#include "ppl/Dialect/Real.h"
#include "ppl/Runtime/Distributions/Distribution.h"

namespace ppl {

// Each takes the index of the first coordinate, and adds its log Jacobian to
// the density with a `ppl.factor`.

/// A number. If it `isRecentred`, the distribution has a location and a scale.
mlir::Value scalarBijector(CodeBuilder &builder, mlir::Value node,
                           const runtime::Distribution &distribution,
                           mlir::ValueRange parameters, bool isRecentred);
mlir::Value simplexBijector(CodeBuilder &builder, mlir::Value node,
                            mlir::Value length);
mlir::Value correlationFactorBijector(CodeBuilder &builder, mlir::Value node,
                                      mlir::Value length);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_GRADIENT_BIJECTORS_H
