// Chooses the functions that LLVM will not optimise, to bound compile time.

#ifndef PPL_LIB_CONVERSION_COMPACTFUNCTIONS_H
#define PPL_LIB_CONVERSION_COMPACTFUNCTIONS_H

#include "mlir/IR/BuiltinOps.h"

namespace ppl {

/// Puts `ppl.compact` on huge functions, on the largest slices of a flavour
/// that is over its budget, and in a large model on functions with no loop.
void markCompactFunctions(mlir::ModuleOp module, bool isLargeModel);

} // namespace ppl

#endif // PPL_LIB_CONVERSION_COMPACTFUNCTIONS_H
