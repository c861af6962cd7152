// Finds a nearby optimum.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_LBFGS_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_LBFGS_H

#include "Vectors.h"

namespace ppl::runtime {

/// L-BFGS (Liu and Nocedal, 1989), with backtracking. It stops when ten
/// iterations gain less than `leastGain`. Gives the whole gain.
double maximiseByLbfgs(Target &target, Point &position, double leastGain);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_LBFGS_H
