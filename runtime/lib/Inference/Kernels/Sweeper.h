// One sweep of `mcmc` over a trace, at one temperature.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SWEEPER_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SWEEPER_H

#include "Particles.h"
#include "SmoothMoves.h"

namespace ppl::runtime {

/// Chooses the kernels for a model, and gives each its turn.
class Sweeper {
public:
  Sweeper(Trace &trace, bool usesGradients);
  Sweeper(const Sweeper &) = delete;

  /// `power` and `progress` are as in `Transition`. Gives false if warm-up had
  /// no need of the sweep.
  bool sweep(ChainState &chain, double power, double progress);
  /// Only the single-site kernels of the reals.
  void sweepReals(ChainState &chain, double progress);

  /// In warm-up: brings in a particle filter if one would serve within so many
  /// operations for a sweep, or tunes or drops the one that it has. Gives
  /// whether it is new.
  bool reviewParticles(ChainState &chain, double allowance,
                       double workOfEvaluation);
  void addTo(Statistics &statistics) const;

  /// The `Draw::troubles` since the last call.
  unsigned takeTroubles() {
    return smoothMoves ? std::exchange(smoothMoves->troubles, 0) : 0;
  }

private:
  SiteKernels siteKernels;
  /// Those that move several sites at once.
  std::vector<std::unique_ptr<Kernel>> jointKernels;
  /// The site kernels that none of those runs itself.
  std::vector<SiteKernel *> ownKernels;
  /// Null unless it is among the joint kernels.
  SmoothMoves *smoothMoves = nullptr;
  /// Null until the other kernels prove slow.
  std::unique_ptr<Particles> particles;

  /// Of all sweeps, and of those in which the other kernels ran.
  int64_t sweepCount = 0, fullSweepCount = 0;
  int64_t settledCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SWEEPER_H
