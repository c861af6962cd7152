// Moves of one site together with its dependents.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_JOINTMOVES_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_JOINTMOVES_H

#include "Carry.h"
#include "SiteKernel.h"

namespace ppl::runtime {

/// Each executes the whole program, so a sweep tries only a few, and warm-up
/// learns which are worth it.
class JointMoves final : public Kernel {
public:
  /// For the sites of the statements that `takes`.
  JointMoves(Trace &trace, const SiteKernels &siteKernels,
             const std::function<bool(int64_t)> &takes);

  void step(Transition &transition) override;
  void report(std::vector<KernelStatistics> &list) const override;

private:
  struct Parent {
    int64_t statement;
    Chance redrawChance;
    KernelStatistics redrawStatistics;
    KernelStatistics carryStatistics;
    /// These are found at the first use, as each takes time and memory that
    /// grow with the model.
    bool isPlanned = false;
    std::array<std::vector<char>, 2> dependents = {};
    std::optional<Carry> carry = {};
    Chance carryChance = {};
    Width carryWidth = {};
  };

  void tryRedraw(Transition &transition, Parent &parent);
  void tryCarry(Transition &transition, Parent &parent);

  std::vector<Parent> parents;
  const SiteKernels &siteKernels;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_JOINTMOVES_H
