// Finds where a real latent acts as a switch.

#ifndef PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_THRESHOLDS_H
#define PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_THRESHOLDS_H

#include "State/ChainState.h"

namespace ppl::runtime {

/// Scans a scalar site from the value `from`, up if `direction` is 1 and down
/// if it is -1, with all other latents held. Gives a value just past the first
/// point at which the density jumps or the structure changes.
std::optional<double> findThreshold(ChainState &chain, Site site, double from,
                                    int direction);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_THRESHOLDS_H
