// Places for `smc` to resample where no statement is aligned.

#ifndef PPL_LIB_TRANSFORMS_RESUME_CHECKPOINTS_H
#define PPL_LIB_TRANSFORMS_RESUME_CHECKPOINTS_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// A point that every execution passes equally often.
struct Checkpoint {
  /// It is just before this op.
  mlir::Operation *before;
  /// The statements that are not aligned, and whose weight it is the first to
  /// take in.
  llvm::SmallVector<int64_t> statements;
};

/// Reads the roles of the statements in `program`.
llvm::SmallVector<Checkpoint> findCheckpoints(mlir::Operation *program);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_RESUME_CHECKPOINTS_H
