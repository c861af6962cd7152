// Looks for the main mode from several starts.

#ifndef PPL_RUNTIME_LIB_INFERENCE_START_PILOTS_H
#define PPL_RUNTIME_LIB_INFERENCE_START_PILOTS_H

#include "State/ChainState.h"

namespace ppl::runtime {

/// Runs a few sweeps from each of several starts. Keeps the first, unless
/// another is so much higher that its mode must have nearly all the mass.
/// Chains then still disagree, and the run warns, where two modes both count.
std::unique_ptr<ChainState>
findMainMode(std::unique_ptr<ChainState> best,
             const std::function<std::unique_ptr<ChainState>()> &start);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_START_PILOTS_H
