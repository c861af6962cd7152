// Changes the number of components and keeps the fit of the rest.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SPLITMERGE_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SPLITMERGE_H

#include "Components.h"
#include "SiteKernel.h"

#include <functional>

namespace ppl::runtime {

/// Reversible jumps after Richardson and Green (1997). A split parts one
/// component into two, which share its weight and its labels. A
/// birth draws a component from its prior, with a little weight and no labels.
/// Their reverses merge two components, or drop one that has no labels.
class SplitMerge final : public Kernel {
public:
  SplitMerge(ComponentLayout layout, const SiteKernels &siteKernels)
      : siteKernels(siteKernels), statistics{layout.counter, "split-merge"},
        layout(std::move(layout)) {}

  void step(Transition &transition) override;
  void report(std::vector<KernelStatistics> &list) const override {
    list.push_back(statistics);
  }

private:
  class Jump;

  const SiteKernels &siteKernels;
  KernelStatistics statistics;
  ComponentLayout layout;
  Arena arena;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SPLITMERGE_H
