// Compares a gradient with the changes in its density.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHNESS_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHNESS_H

#include "Vectors.h"

namespace ppl::runtime {

/// Throws unless the derivative along `direction` agrees with differences. Near
/// a kink or a jump, one side's is enough.
void verifyGradient(Target &target, Reals position, Reals direction);

/// Whether the density jumps between `position` and `position + way`, by an
/// amount that is finite.
bool hasJump(Target &target, Reals position, Reals way);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHNESS_H
