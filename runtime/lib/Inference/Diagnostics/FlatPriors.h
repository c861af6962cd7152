// Where a prior that cannot be normalised is of no use.

#ifndef PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_FLATPRIORS_H
#define PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_FLATPRIORS_H

#include "State/ChainState.h"

namespace ppl::runtime {

/// Throws if the run would have to draw from a flat prior, or to know its mass.
void checkFlatPriors(const Run &run);

/// Warns of each statement with a flat prior whose density, given the chain's
/// other latents, does not fall fast enough to have a finite mass.
std::vector<Diagnostic> findImproperPosteriors(ChainState &chain);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_FLATPRIORS_H
