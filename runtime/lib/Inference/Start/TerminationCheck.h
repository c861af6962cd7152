// Finds a loop that never ends, before its sites fill the memory.

#ifndef PPL_RUNTIME_LIB_INFERENCE_START_TERMINATIONCHECK_H
#define PPL_RUNTIME_LIB_INFERENCE_START_TERMINATIONCHECK_H

#include "ppl/Runtime/Execution/Runner.h"

#include <functional>

namespace ppl::runtime {

/// Runs the model forward once, keeping nothing, and throws if it passes the
/// limit on sites. Any other fault is left for the method to meet. `draw` gives
/// each latent's value, for valid parameters; `given` are addresses that it
/// needs to be told. Does nothing if the model has no resume functions, which
/// the compiler outlines wherever a `while` loop samples.
void checkTermination(const BoundModel &model, const AddressValues &given,
                      const std::function<Word(const Suspension &)> &draw);

/// The same with draws from the prior. `heedsObservations` is false to draw
/// those too, and to ignore factors.
void checkPriorTerminates(const BoundModel &model, Random random,
                          bool heedsObservations);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_START_TERMINATIONCHECK_H
