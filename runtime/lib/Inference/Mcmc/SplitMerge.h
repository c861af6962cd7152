// Changes the number of components and keeps the fit of the rest.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_SPLITMERGE_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_SPLITMERGE_H

#include "Components.h"

#include <functional>

namespace ppl::runtime {

/// Reversible jumps after Richardson and Green (1997). A split parts one
/// component into two, which share its weight and its labels. A
/// birth draws a component from its prior, with a little weight and no labels.
/// Their reverses merge two components, or drop one that has no labels.
class SplitMerge {
public:
  explicit SplitMerge(ComponentLayout layout)
      : figures{layout.counter, "split-merge"}, layout(std::move(layout)) {}

  /// `scaleOf` gives a statement's usual conditional sd, on its free scale.
  void move(Mover &mover, const std::function<double(int64_t)> &scaleOf);

  KernelFigures figures;

private:
  class Jump;

  ComponentLayout layout;
  Arena arena;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_SPLITMERGE_H
