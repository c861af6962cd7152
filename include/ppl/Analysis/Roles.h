// What `--ppl-factorise` says of each statement, besides its dependencies.

#ifndef PPL_ANALYSIS_ROLES_H
#define PPL_ANALYSIS_ROLES_H

#include "ppl/Dialect/Dialect.h"
#include "ppl/Runtime/Model/Role.h"

namespace ppl {

/// On a latent: no observation or `factor` depends on it, at any remove.
inline constexpr llvm::StringLiteral predictiveAttrName = "ppl.predictive";

/// On a latent: it is real, and decides no address, no length, and no branch or
/// loop that holds a site. The gradient move takes such latents.
inline constexpr llvm::StringLiteral smoothAttrName = "ppl.smooth";
/// On a latent: it is real, and is compared or rounded, so the density may jump
/// with it.
inline constexpr llvm::StringLiteral thresholdedAttrName = "ppl.thresholded";
/// On a comparison that the compiler made: it only chooses between two ways to
/// round one number, so it is no threshold.
inline constexpr llvm::StringLiteral seamlessAttrName = "ppl.seamless";
/// On a latent: some of its addresses may be observed from outside.
inline constexpr llvm::StringLiteral observableAttrName = "ppl.observable";
/// On a factor: no latent decides whether or how often it runs, nor, for a
/// latent, its address. All particles then meet the same sites of it.
inline constexpr llvm::StringLiteral alignedAttrName = "ppl.aligned";

/// On a factor that is not aligned: how many of the loops around it, from the
/// outermost, make the same passes in every trace.
inline constexpr llvm::StringLiteral alignedLoopsAttrName = "ppl.aligned_loops";

inline bool isPredictive(mlir::Operation *op) {
  return op->hasAttr(predictiveAttrName);
}

/// Whether it is a latent in a loop or a call that comes and goes, or is not
/// smooth and depends on other latents.
bool mayNeedParticles(mlir::Operation *op);

/// The role of a latent that a trace holds, unless it is summed out, which only
/// the outlined density shows.
runtime::Role roleInTrace(SampleOp latent, bool changesStructure);

} // namespace ppl

#endif // PPL_ANALYSIS_ROLES_H
