// Builds the value of a latent from coordinates that have no bounds. The
// runtime's `Transform` and `Recentring` are the same maps, with inverses.

#ifndef PPL_LIB_TRANSFORMS_GRADIENT_CHARTS_H
#define PPL_LIB_TRANSFORMS_GRADIENT_CHARTS_H

#include "ppl/Dialect/Real.h"
#include "ppl/Runtime/Distributions/Distribution.h"

namespace ppl {

// Each takes the index of the first coordinate, and adds its log Jacobian to
// the density with a `ppl.factor`.

/// A number. If it `isRecentred`, the distribution has a location and a scale.
mlir::Value chartNumber(CodeBuilder &builder, mlir::Value node,
                        const runtime::Distribution &distribution,
                        mlir::ValueRange parameters, bool isRecentred);
mlir::Value chartSimplex(CodeBuilder &builder, mlir::Value node,
                         mlir::Value length);
mlir::Value chartCorrelationFactor(CodeBuilder &builder, mlir::Value node,
                                   mlir::Value length);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_GRADIENT_CHARTS_H
