// When an array can be written in place.

#ifndef PPL_ANALYSIS_LIVENESS_H
#define PPL_ANALYSIS_LIVENESS_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Whether nothing uses the operand's value after this use, on any path.
bool isLastUse(mlir::OpOperand &use);

/// Whether the operand is the array that a `ppl.set` or `ppl.append` writes.
inline bool isWritten(mlir::OpOperand &use) {
  return llvm::isa<SetOp, AppendOp>(use.getOwner()) &&
         use.getOperandNumber() == 0;
}

} // namespace ppl

#endif // PPL_ANALYSIS_LIVENESS_H
