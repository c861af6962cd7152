// The inference methods.

#ifndef PPL_RUNTIME_LIB_INFERENCE_METHODS_H
#define PPL_RUNTIME_LIB_INFERENCE_METHODS_H

#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Support/Stopwatch.h"

namespace ppl::runtime {

void runLmh(Run &run);
void runMcmc(Run &run);
void runSmc(Run &run);
void runBbvi(Run &run);
void runPrior(Run &run);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_METHODS_H
