// Continuous values as unconstrained reals.

#ifndef PPL_RUNTIME_LIB_INFERENCE_TRANSFORM_H
#define PPL_RUNTIME_LIB_INFERENCE_TRANSFORM_H

#include "ppl/Runtime/Distributions/Distribution.h"
#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Model/Arena.h"

#include <optional>

namespace ppl::runtime {

inline bool isContinuous(SupportKind kind) {
  return kind != SupportKind::Finite && kind != SupportKind::Counts &&
         kind != SupportKind::Composition;
}

/// Logs for positive values, log odds in an interval, and for a simplex the
/// logs of the shares over the last one.
class Transform {
public:
  explicit Transform(const Support &support) : support(support) {}

  size_t size() const;
  /// Writes `size()` reals.
  void unconstrain(Word value, double *free) const;

  struct Constrained {
    Word value;
    double logJacobian;
    /// False if the value had to be rounded into the support.
    bool isExact;
  };
  Constrained constrain(const double *free, Arena &arena) const;

private:
  Constrained constrainSimplex(const double *free, Arena &arena) const;

  Support support;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_TRANSFORM_H
