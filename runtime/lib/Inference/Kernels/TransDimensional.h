// Metropolis-Hastings for a site that can add, drop or resize other latents.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_TRANSDIMENSIONAL_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_TRANSDIMENSIONAL_H

#include "SiteKernel.h"

namespace ppl::runtime {

/// Makes a random-walk proposal and then one from the prior. New latents come
/// from their priors, and the others keep their values.
class TransDimensional final : public SiteKernel {
public:
  TransDimensional(int64_t statement, std::shared_ptr<Width> usualWidth)
      : SiteKernel(statement), widths(std::move(usualWidth)) {}

private:
  void moveSite(Transition &transition, Site site, int64_t ordinal) override;

  SiteWidths widths;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_TRANSDIMENSIONAL_H
