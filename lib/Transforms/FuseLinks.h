// Keeps probabilities and rates from rounding to 0 or 1 in densities.

#ifndef PPL_LIB_TRANSFORMS_FUSELINKS_H
#define PPL_LIB_TRANSFORMS_FUSELINKS_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Gives each distribution whose probability, rate or weights can saturate the
/// link value of that parameter, and computes `log` of such values from it. The
/// model must be normalised. A second call does nothing.
void fuseLinks(ModelOp model);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_FUSELINKS_H
