// Counts a chain's work in operations, each of which is about a cycle.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_WORK_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_WORK_H

#include "State/ChainState.h"

namespace ppl::runtime {

/// What one density costs on average, with all that is computed for it. It is a
/// rough guess from one execution.
double workOfEvaluation(Trace &trace);

/// All that has been spent on the chain.
double workOn(const ChainState &chain, double workOfEvaluation);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_WORK_H
