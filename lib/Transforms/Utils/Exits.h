// Shows in a function's control flow where it can end early.

#ifndef PPL_LIB_TRANSFORMS_UTILS_EXITS_H
#define PPL_LIB_TRANSFORMS_UTILS_EXITS_H

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace ppl {

/// A region cannot be left in the middle, so each branch or loop that holds an
/// op which stops or suspends the function becomes plain blocks, and that op is
/// followed by a branch to the return. So do recursive functions, whose calls
/// become jumps. The other loops stay whole, for later passes to preallocate
/// and vectorise.
void makeExitsExplicit(mlir::func::FuncOp function);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_UTILS_EXITS_H
