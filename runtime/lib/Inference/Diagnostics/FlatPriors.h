// Where a prior that cannot be normalised is of no use.

#ifndef PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_FLATPRIORS_H
#define PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_FLATPRIORS_H

#include "ppl/Runtime/Inference/Run.h"

namespace ppl::runtime {

/// Throws if the run would have to draw from a flat prior, or to know its mass.
void checkFlatPriors(const Run &run);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_DIAGNOSTICS_FLATPRIORS_H
