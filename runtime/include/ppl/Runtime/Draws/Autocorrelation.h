// The estimator behind every effective sample size, for one series.

#ifndef PPL_RUNTIME_DRAWS_AUTOCORRELATION_H
#define PPL_RUNTIME_DRAWS_AUTOCORRELATION_H

#include <span>

namespace ppl::runtime {

/// How many successive values are worth one independent value. NaN if they are
/// constant or too few. It overwrites them.
double autocorrelationTimeOf(std::span<double> series);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DRAWS_AUTOCORRELATION_H
