// Proposals from a Gaussian that is fitted to one real's posterior.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_MARGINAL_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_MARGINAL_H

#include "Transition.h"

namespace ppl::runtime {

/// Where a real is nearly Gaussian and hardly depends on the others, one such
/// proposal does the work of a slice's two or three. Its tails are light, so it
/// must take turns with slice sampling.
struct Marginal {
  /// For a site whose support is the real line, a vector of those, or positive.
  static bool suits(SupportKind kind) {
    return kind == SupportKind::RealLine || kind == SupportKind::RealVector ||
           kind == SupportKind::Positive;
  }

  bool isGood() const { return acceptance > 0.65; }
  /// Metropolis-Hastings. During warm-up it also learns.
  void move(const Transition &transition, Site site, int64_t element);

  /// On the log scale for a positive value.
  double mean = 0;
  double variance = 0;
  double count = 0;
  double acceptance = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_MARGINAL_H
