// Finds out whether a value that a chain did not reach has any mass.

#ifndef PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHTRIAL_H
#define PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHTRIAL_H

#include "Sampler.h"
#include "SwitchWatch.h"

namespace ppl::runtime {

/// Puts the trace at each value, holds it there while the other latents settle,
/// and then applies two tests. Either shows the value to have no mass.
///
/// 1. Let go, the chain leaves at once. The flows into and out of a set of
///    states balance, so one that is never entered and quickly left is rare.
/// 2. Annealing from the other value back to the prior tends to overstate its
///    evidence, and annealing from the prior to the usual value tends to
///    understate that one's (Grosse, Ghahramani and Adams, 2015). Even so the
///    usual value has far more.
///
/// The same goes for another structure, where a statement could lead to one and
/// has not. Gives a warning for each statement with a value that neither test
/// clears. The chain is left in any state. `sampler` is the chain's own.
std::vector<Diagnostic> tryUnvisitedValues(ChainState &chain, Sampler &sampler,
                                           const SwitchWatch &watch,
                                           bool isTempered, int64_t drawCount);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_SWITCHTRIAL_H
