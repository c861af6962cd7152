// The function that runs a whole model over a trace.

#ifndef PPL_LIB_TRANSFORMS_SLICING_EXECUTION_H
#define PPL_LIB_TRANSFORMS_SLICING_EXECUTION_H

#include "Sites.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace ppl {

/// The function takes the top level's frames, and whether the trace is new. It
/// stores every value that `slots` keeps, so it is written after the slices.
/// `inlinesVisits` is for a trace whose every update runs this function.
void writeExecution(const Structure &structure, TraceSlots &slots,
                    const AppendPositions &positions, bool inlinesVisits,
                    mlir::func::FuncOp function);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_SLICING_EXECUTION_H
