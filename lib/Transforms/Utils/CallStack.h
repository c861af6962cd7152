// Turns a recursive function into plain blocks over a stack.

#ifndef PPL_LIB_TRANSFORMS_UTILS_CALLSTACK_H
#define PPL_LIB_TRANSFORMS_UTILS_CALLSTACK_H

#include "ppl/Dialect/Calls.h"

namespace ppl {

/// A call saves its number and the values that are live after it, and jumps to
/// the function's first block. A return looks at that number to find its way
/// back. So a function can be left from any depth by one jump, and no depth
/// overflows the thread's own stack.
class FlatRecursion {
public:
  /// The op has been replaced by the blocks from `entry` up to `after`, which
  /// takes its results. Its calls are still ops.
  FlatRecursion(RecursionOp op, llvm::SmallVector<CallOp> calls,
                bool isOutermost, mlir::Block *entry, mlir::Block *after);

  /// For when no branch or loop holds a call. Inner functions go first.
  void replaceCalls();

private:
  void passLiveValuesAsArguments();

  llvm::SmallVector<CallOp> calls;
  mlir::Block *entry;
  /// Where every return goes, with its results. It comes last.
  mlir::Block *dispatch;
  mlir::Block *after;
};

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_UTILS_CALLSTACK_H
