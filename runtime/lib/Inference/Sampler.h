// Carries out a plan.

#ifndef PPL_RUNTIME_LIB_INFERENCE_SAMPLER_H
#define PPL_RUNTIME_LIB_INFERENCE_SAMPLER_H

#include "Adaptation/CostModel.h"
#include "Adaptation/Scheduler.h"
#include "Adaptation/Thinning.h"

namespace ppl::runtime {

/// A sweep runs the entries in order, each as often as its frequency says. So
/// which kernel comes next depends on the count of sweeps alone.
class Sampler {
public:
  Sampler(ChainState &chain, const Parts &without, Thinning thinning = {});
  Sampler(const Sampler &) = delete;

  const Assignment &assigned() const { return assignment; }

  /// It passes over any entry for which `runs` gives false.
  void sweep(ChainState &chain, StepSettings settings,
             const std::function<bool(const Plan::Entry &)> &runs = {});

  /// From now on, the sweeps are measured for the scheduler.
  void beginWarmUp(ChainState &chain);
  /// The kernels adapt, and the frequencies and thinning are set. A window that
  /// has had fewer sweeps than the one before goes on instead.
  void endWindow(ChainState &chain, WindowEnd::Phase phase);
  /// The sweeps for an iteration of warm-up.
  double warmUpPace() const { return thinning.warmUpPace; }
  /// Freezes the plan.
  void endWarmUp();

  /// The marks for a draw, of all sweeps since the last call.
  unsigned takeTroubles() { return std::exchange(troubles, 0); }
  void addTo(Statistics &statistics) const;

private:
  void step(ChainState &chain, size_t entry, StepSettings settings);

  Parts without;
  Assignment assignment;
  /// By entry.
  std::vector<KernelStatistics> tallies;
  Thinning thinning;
  TrajectoryStatistics trajectories;
  /// Only in warm-up.
  std::optional<Scheduler> scheduler;
  std::optional<CostModel> costs;
  int64_t sweepCount = 0, lastWindowLength = 0;
  /// Other kernels reach whatever a trajectory cannot.
  bool excusesDivergences = false;
  unsigned troubles = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_SAMPLER_H
