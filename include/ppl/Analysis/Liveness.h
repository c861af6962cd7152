// When an array can be written in place.

#ifndef PPL_ANALYSIS_LIVENESS_H
#define PPL_ANALYSIS_LIVENESS_H

#include "mlir/Analysis/Liveness.h"
#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Whether nothing uses the operand's value after this use, on any path. For
/// code whose regions are single blocks.
bool isLastUse(mlir::OpOperand &use);

/// The same in a function of several blocks. An operand that is handed to a
/// successor is judged on that edge alone.
bool isLastUse(mlir::OpOperand &use, const mlir::Liveness &liveness);

/// Whether some path uses `value`, as it stands at `op`, after `op`.
bool isUsedAfter(mlir::Value value, mlir::Operation *op);

/// Whether the operand is the array that a `ppl.set` or `ppl.append` writes.
inline bool isWritten(mlir::OpOperand &use) {
  return llvm::isa<SetOp, AppendOp>(use.getOwner()) &&
         use.getOperandNumber() == 0;
}

} // namespace ppl

#endif // PPL_ANALYSIS_LIVENESS_H
