// Changes the number of components and keeps the fit of the rest.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SPLITMERGE_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SPLITMERGE_H

#include "Adaptation/Width.h"
#include "Components.h"

#include <functional>

namespace ppl::runtime {

/// Reversible jumps after Richardson and Green (1997). A split parts one
/// component into two, which share its weight and its labels. A
/// birth draws a component from its prior, with a little weight and no labels.
/// Their reverses merge two components, or drop one that has no labels.
class SplitMerge final : public Kernel {
public:
  /// `widths` are the usual ones of each statement's single-site moves.
  SplitMerge(ComponentLayout layout, std::vector<std::shared_ptr<Width>> widths)
      : widths(std::move(widths)), layout(std::move(layout)) {}

private:
  class Jump;

  void move(Transition &transition) override;

  std::vector<std::shared_ptr<Width>> widths;
  ComponentLayout layout;
  Arena arena;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SPLITMERGE_H
