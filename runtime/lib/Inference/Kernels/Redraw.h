// Moves one site, and draws what depends on it afresh from the prior.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_REDRAW_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_REDRAW_H

#include "Kernel.h"

namespace ppl::runtime {

/// It can cross between disjoint supports, and free latents that a constraint
/// ties together. Each proposal executes the whole program.
class Redraw final : public Kernel {
public:
  /// A proposal redraws the later sites of one of the `dependents`, each of
  /// which lists statements.
  Redraw(int64_t statement, std::vector<std::vector<int64_t>> dependents)
      : statement(statement), dependents(std::move(dependents)) {}

private:
  void move(Transition &transition) override;
  void propose(Transition &transition, Site site, size_t siteCount);

  int64_t statement;
  std::vector<std::vector<int64_t>> dependents;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_REDRAW_H
