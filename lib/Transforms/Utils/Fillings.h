// Arrays that a loop fills in order, one element in each pass.

#ifndef PPL_LIB_TRANSFORMS_UTILS_FILLINGS_H
#define PPL_LIB_TRANSFORMS_UTILS_FILLINGS_H

#include "ppl/Analysis/LinearForm.h"

namespace ppl {

/// By `xs[t] = ...` or by `append`.
struct Filling {
  /// Nothing unless the loop's carried value at this position is such an array.
  static std::optional<Filling> of(ForOp loop, unsigned position);

  /// The counter of the pass that writes the element which `get` reads. Nothing
  /// if that may lie in another row.
  std::optional<LinearForm> passOf(GetOp get) const;
  /// What `get` gives, from that element.
  mlir::Value finish(CodeBuilder &builder, GetOp get,
                     mlir::Value element) const;
  /// What `get` would read before the loop.
  mlir::Value readInitial(CodeBuilder &builder, GetOp get) const;

  ForOp loop;
  unsigned position;
  mlir::Operation *write;
  mlir::Value element;
  /// The indices of the row that is filled.
  llvm::SmallVector<mlir::Value> row;
  /// The index that a pass writes, less its counter.
  LinearForm offset;
};

/// Hands an element straight to where the same pass or the next reads it, so
/// that a series may no longer need its array. Gives whether it changed any.
bool forwardElements(mlir::Operation *root);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_UTILS_FILLINGS_H
