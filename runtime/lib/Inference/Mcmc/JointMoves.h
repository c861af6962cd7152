// Moves of one site together with its dependents.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_JOINTMOVES_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_JOINTMOVES_H

#include "Carry.h"
#include "SplitMerge.h"

namespace ppl::runtime {

/// Each executes the whole program, so a sweep tries only a few, and warm-up
/// learns which are worth it.
class JointMoves {
public:
  explicit JointMoves(Trace &trace);

  /// `widthOf` gives the width of a statement's own kernel. `finish` is called
  /// after each move.
  void run(Mover &mover, const std::function<double(int64_t)> &widthOf,
           const std::function<void()> &finish);
  std::vector<KernelFigures> figures() const;

private:
  struct Parent {
    int64_t statement;
    Chance redrawChance;
    KernelFigures redrawFigures;
    KernelFigures carryFigures;
    /// These are found at the first use, as each takes time and memory that
    /// grow with the model.
    bool isPlanned = false;
    std::array<std::vector<char>, 2> dependents = {};
    std::optional<Carry> carry = {};
    Chance carryChance = {};
    Width carryWidth = {};
  };

  void tryRedraw(Mover &mover, Parent &parent);
  void tryCarry(Mover &mover, Parent &parent, double ownWidth);

  std::vector<Parent> parents;
  std::vector<SplitMerge> splitMerges;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_JOINTMOVES_H
