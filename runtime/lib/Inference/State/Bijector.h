// Continuous values as unconstrained reals.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_BIJECTOR_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_BIJECTOR_H

#include "ppl/Runtime/Distributions/Distribution.h"
#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Model/Arena.h"
#include "ppl/Runtime/Model/Description.h"

#include <algorithm>

#include <optional>

namespace ppl::runtime {

inline bool isContinuous(SupportKind kind) {
  return kind != SupportKind::Finite && kind != SupportKind::Counts &&
         kind != SupportKind::Composition;
}

/// Whether other latents may move the bounds of its support.
inline bool hasMovingBounds(const Statement &statement) {
  return !statement.dependsOn.empty() &&
         std::ranges::count(statement.distribution->signature.parameters,
                            Decides::Bounds, &Parameter::decides) > 0;
}

/// Draws are clamped a little beyond this, and reals thin out near a bound.
inline bool isAtEdge(double value, double bound = 0) {
  constexpr double leastGap = 1e-290, leastRelativeGap = 0x1p-40;
  double gap = std::fabs(value - bound);
  return !(gap > leastGap + leastRelativeGap * std::fabs(bound) &&
           gap < 1 / leastGap);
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
