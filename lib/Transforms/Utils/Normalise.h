// Clean-ups that the outlining passes share.

#ifndef PPL_LIB_TRANSFORMS_UTILS_NORMALISE_H
#define PPL_LIB_TRANSFORMS_UTILS_NORMALISE_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Folds, and applies this dialect's patterns. Those of `arith` are left out,
/// as they can make ops that a model may not hold.
void simplify(mlir::Operation *root);

/// The same for a function that has just been built, most of whose changes and
/// conditions are constants.
void simplifyOutlined(mlir::Operation *function);

/// Marks as unchecked each read of an array by a loop over its indices, which
/// lets that loop vectorise.
void dropProvenChecks(mlir::Operation *function);

/// Replaces each `ppl.setup` by its values.
void replaceSetups(mlir::Operation *root);
/// The same in a copy.
mlir::OwningOpRef<ModelOp> withoutSetup(ModelOp model);

/// Simplifies, merges equal ops and hoists invariant ones, which brings
/// addresses and counters into the forms that the analyses look for.
void normalise(ModelOp model);

/// A normalised copy in which an observation's result is its observed value.
/// The model itself keeps the result, which `--method prior` draws.
mlir::OwningOpRef<ModelOp> conditioned(ModelOp model);

/// The ops that the roots need, through data or control, and their values.
struct Needed {
  Needed(mlir::Operation *scope,
         llvm::function_ref<bool(mlir::Operation *)> isRoot);

  llvm::DenseSet<mlir::Operation *> ops;
  llvm::DenseSet<mlir::Value> values;
};

/// Zero, or an empty string or array, for a value that nothing will read.
mlir::Value placeholder(mlir::OpBuilder &builder, mlir::Location loc,
                        mlir::Type type);

/// Removes all that the roots do not need, faults and carried values included.
void keepOnly(mlir::Operation *scope,
              llvm::function_ref<bool(mlir::Operation *)> isRoot);

/// Whether the density needs this op for its own sake.
inline bool decidesDensity(mlir::Operation *op) {
  return isFactor(op) || llvm::isa<CommonLengthOp>(op);
}

/// The conditioned model without what only records need.
mlir::OwningOpRef<ModelOp> densityOf(ModelOp model);

/// The same without the predictive statements; null if there are none.
mlir::OwningOpRef<ModelOp> prunedDensityOf(ModelOp model);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_UTILS_NORMALISE_H
