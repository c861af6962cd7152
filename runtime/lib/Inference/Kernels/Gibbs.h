// Gibbs sampling of an int, by scoring each of its values.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_GIBBS_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_GIBBS_H

#include "SiteKernel.h"

namespace ppl::runtime {

/// For a statement with a finite support, which does not change the structure.
/// Where a site has more than `mostClasses`, they are cut into runs of that
/// many at a random place, and the site stays within its run.
class Gibbs final : public SiteKernel {
public:
  Gibbs(int64_t statement, int64_t mostClasses)
      : SiteKernel(statement), mostClasses(mostClasses) {}

private:
  void moveSite(Transition &transition, Site site, int64_t ordinal) override;

  int64_t mostClasses;
  std::vector<double> weights;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_GIBBS_H
