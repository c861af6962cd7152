// Which arrays a single site changes in only a few elements.

#ifndef PPL_ANALYSIS_SPARSITY_H
#define PPL_ANALYSIS_SPARSITY_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Whether constant bounds show that the loop is so short.
bool hasAtMostPasses(mlir::Operation *loop, int64_t count);

// These guide choices between two ways that give the same result, so a wrong
// answer costs only time.

/// Whether some site changes a few of the array's elements and leaves the rest.
/// At a `depth` above 0 it speaks of the elements of its rows.
bool changesSparsely(mlir::Value array, unsigned depth = 0);

/// Whether some site changes `value` in a few passes of `loop` and not in the
/// others: a site of the pass itself, or an element that the pass picks out.
bool changesInFewPasses(mlir::Value value, mlir::Operation *loop);

/// Calls `visit` with `value` and what it is computed from within a pass of
/// `loop`, until that gives true. A sample's value comes from the trace.
bool anySourceInPass(mlir::Value value, mlir::Operation *loop,
                     llvm::function_ref<bool(mlir::Value)> visit);

/// Whether `value` can differ from pass to pass of `loop`.
bool variesWithPass(mlir::Value value, mlir::Operation *loop);

} // namespace ppl

#endif // PPL_ANALYSIS_SPARSITY_H
