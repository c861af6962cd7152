// Passes that analyse a model and outline functions from it.

#ifndef PPL_TRANSFORMS_PASSES_H
#define PPL_TRANSFORMS_PASSES_H

#include "mlir/Pass/Pass.h"

namespace ppl {

#define GEN_PASS_DECL
#include "ppl/Transforms/Passes.h.inc"

#define GEN_PASS_REGISTRATION
#include "ppl/Transforms/Passes.h.inc"

} // namespace ppl

#endif // PPL_TRANSFORMS_PASSES_H
