// Slice sampling (Neal, 2003) of a real, an int, or an array's elements.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SLICE_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SLICE_H

#include "SiteKernel.h"

namespace ppl::runtime {

/// For a statement that does not change the structure. Shrinking an interval is
/// cheap and stepping out is not, so the interval starts wide.
class Slice final : public SiteKernel {
public:
  /// One that does not lead runs seldom, and mostly to find what the lead
  /// cannot, so more of its moves are long ones.
  Slice(int64_t statement, std::shared_ptr<Width> usualWidth, bool isLead)
      : SiteKernel(statement), widths(std::move(usualWidth)),
        longEvery(isLead ? tuning::rarely : 2) {}

private:
  void moveSite(Transition &transition, Site site, int64_t ordinal) override;

  SiteWidths widths;
  int longEvery;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SLICE_H
