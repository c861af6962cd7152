// The derivatives of tails. Where there is no closed form, as by the shape of a
// gamma, they are extrapolated differences, good to about eight digits.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_DIFFERENCES_H
#define PPL_RUNTIME_DISTRIBUTIONS_DIFFERENCES_H

#include "ppl/Runtime/Distributions/Distribution.h"

#include <functional>

namespace ppl::runtime {

/// Writes the derivative of `function` by each real of the parameter at
/// `position`, from 1. The function is NaN outside its domain.
void writeDifferences(const std::function<double(const Parameters &)> &function,
                      const Signature &signature, Parameters parameters,
                      int64_t position, double *derivatives);

/// The derivative of P(X <= x) by the parameter at `position`, or by `x` at 0,
/// over exp(`logMass`). NaN if there is no closed form.
double derivativeOfLowerTail(const Distribution &distribution,
                             const Parameters &parameters, double x,
                             int64_t position, double logMass);

/// Of the log of a tail at `x`.
void writeTailDerivatives(const Distribution &distribution,
                          const Parameters &parameters, double x, bool isUpper,
                          int64_t position, double *derivatives);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DISTRIBUTIONS_DIFFERENCES_H
