// Passes that lower outlined functions to the LLVM dialect.

#ifndef PPL_CONVERSION_PASSES_H
#define PPL_CONVERSION_PASSES_H

#include "mlir/Pass/Pass.h"
#include "ppl/Runtime/Support/Thresholds.h"

namespace ppl {

/// On a function: it is too large, or one of too many, to be worth optimising.
inline constexpr llvm::StringLiteral compactAttrName = "ppl.compact";
/// Names the first model that is linked into a program.
inline constexpr llvm::StringLiteral defaultModelSymbol = "ppl_default_model";
/// Declared by a lowered model, and defined once the processor is chosen.
inline constexpr llvm::StringLiteral processorSymbol = "ppl.processor";

#define GEN_PASS_DECL
#include "ppl/Conversion/Passes.h.inc"

#define GEN_PASS_REGISTRATION
#include "ppl/Conversion/Passes.h.inc"

} // namespace ppl

#endif // PPL_CONVERSION_PASSES_H
