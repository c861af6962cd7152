// Walks that several layers need.

#ifndef PPL_DIALECT_WALKS_H
#define PPL_DIALECT_WALKS_H

#include "mlir/IR/Operation.h"

namespace ppl {

/// Whether the predicate holds for `root` or any op inside it.
bool holdsAny(mlir::Operation *root,
              llvm::function_ref<bool(mlir::Operation *)> predicate);

/// Erases unused ops that have no effect, and reorders nothing.
void eraseDeadOps(mlir::Operation *root);

} // namespace ppl

#endif // PPL_DIALECT_WALKS_H
