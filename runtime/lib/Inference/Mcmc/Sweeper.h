// One sweep of `mcmc` over a trace, at one temperature.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_SWEEPER_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_SWEEPER_H

#include "Blocks.h"
#include "JointMoves.h"
#include "Marginal.h"

namespace ppl::runtime {

/// Numbers the positions of sites, alike for all the traces of a chain.
class Positions {
public:
  size_t numberOf(Trace &trace, Site site);

private:
  std::map<std::array<int64_t, 3>, size_t> numbers;
};

/// For each statement in turn, it updates the first, second, ... site for as
/// long as there is one. A move leaves all before its site as it was, so each
/// step is reversible and needs no ratio of lengths. Step sizes belong to
/// positions, which a move cannot change either.
class Sweeper {
public:
  Sweeper(Trace &trace, Positions &positions, bool usesBlocks);

  /// `progress` is the share of warm-up that has passed, and from 1 nothing
  /// adapts.
  void sweep(Walker &walker, double coldness, double progress);
  void addTo(Figures &figures) const;

private:
  enum class Kernel { Gibbs, Slice, Metropolis };

  struct Tuning {
    Width width;
    Marginal marginal = {};
  };
  struct Plan {
    int64_t statement;
    Kernel kernel;
    KernelFigures figures;
    /// For sites and elements that warm-up did not meet.
    Width usualWidth = {};
    Chance priorTurnChance = {};
    int64_t evaluations = 0;
    int64_t updates = 0;
  };

  uint64_t mostClassesOf(Site site) const;
  void updateSite(const Mover &mover, Plan &plan, Site site);
  void moveElement(const Mover &mover, Site site, int64_t element,
                   Tuning &tuning) const;
  void sliceElements(const Mover &mover, Plan &plan, Site site);
  template <typename Move>
  void withTuning(const Mover &mover, Plan &plan, Site site, int64_t element,
                  Move move);
  const Plan &planOf(int64_t statement) const;
  bool isGlobal(Trace &trace, int64_t statement) const;

  Positions &positions;
  bool usesBlocks;
  std::vector<Plan> plans;
  JointMoves jointMoves;
  Blocks blocks;
  /// By position, then element.
  std::vector<std::vector<Tuning>> tunings;
  int64_t sweepCount = 0;
  /// The chain has had time to come in from its start.
  bool hasSettled = false;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_SWEEPER_H
