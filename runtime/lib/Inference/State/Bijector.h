// Continuous values as unconstrained reals.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_BIJECTOR_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_BIJECTOR_H

#include "Tuning.h"
#include "ppl/Runtime/Distributions/Distribution.h"
#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Model/Arena.h"

#include <algorithm>

#include <optional>

namespace ppl::runtime {

/// Draws are clamped a little beyond this, and reals thin out near a bound.
inline bool isAtEdge(double value, double bound = 0) {
  double gap = std::fabs(value - bound);
  return !(gap > tuning::leastGap + 0x1p-40 * std::fabs(bound) &&
           gap < 1 / tuning::leastGap);
}

/// The log of the distance from a single bound, log odds in an interval, for a
/// simplex the logs of the shares over the last one, and for a correlation
/// factor the inverse tanh of the partial correlations.
class Bijector {
public:
  explicit Bijector(const Support &support) : support(support) {}

  size_t size() const;
  /// Writes `size()` reals.
  void unconstrain(Word value, double *free) const;

  struct Constrained {
    Word value;
    double logJacobian;
    /// False at an edge, where the value may have been rounded.
    bool isExact;
  };
  Constrained constrain(const double *free, Arena &arena) const;

private:
  Constrained constrainSimplex(const double *free, Arena &arena) const;
  Constrained constrainFactor(const double *free, Arena &arena) const;
  Constrained constrainInterval(double free) const;

  Support support;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_BIJECTOR_H
