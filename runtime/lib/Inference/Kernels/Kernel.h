// What a Markov kernel of `mcmc` is handed, and what it hands back.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_KERNEL_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_KERNEL_H

#include "State/ChainState.h"

namespace ppl::runtime {

/// What the scheduler asks of a step.
struct StepSettings {
  /// The power of the likelihood, from 0 to 1.
  double power = 1;
  /// How fast step sizes learn; 0 after warm-up.
  double adaptationRate = 0;
  /// Several steps in a row share the cost of reading the trace.
  int64_t repeats = 1;
};

/// What a step did.
struct StepReport {
  int64_t proposals = 0;
  int64_t accepted = 0;
  /// The operations spent on catching up with the moves of other kernels.
  double catchUpWork = 0;
  TrajectoryStatistics trajectories = {};
};

/// The end of a window of warm-up.
struct WindowEnd {
  enum class Phase {
    /// Anything may change.
    Early,
    /// The last fit, to coordinates in which the chain has already run.
    LastFit,
    /// Only step sizes have been adapting, and now they settle.
    Final,
  };

  Phase phase = Phase::Early;
  /// Whether the window showed the draws of successive sweeps to be far from
  /// independent, and what one effective draw then cost.
  bool isSlow = false;
  double workOfEffectiveDraw = 0;
};

/// One step in progress: it accepts or discards updates, and counts them.
struct Transition : StepSettings {
  Trace &trace() const { return chain.trace; }
  Random &random() const { return chain.trace.random; }
  bool isAdapting() const { return adaptationRate > 0; }

  double temper(const LogDensity &parts) const {
    return parts.prior + power * parts.likelihood;
  }
  /// The change in the tempered log density, after an update.
  double gainOf(Outcome outcome) const {
    if (outcome != Outcome::Complete)
      return outcome == Outcome::Unchanged ? 0 : -INFINITY;
    return temper(trace().densityChange());
  }

  bool count(bool isAccepted) {
    ++report.proposals;
    report.accepted += isAccepted;
    return isAccepted;
  }
  /// These two end an open update.
  bool settle(bool isAccepted) {
    chain.settle(isAccepted);
    return count(isAccepted);
  }
  bool settleByMetropolis(Site site, double logRatio) {
    bool isAccepted = accepts(logRatio, random().uniform());
    if (isAccepted && trace().proposalChangesStructure())
      ++chain.restructurings[site.statement];
    return settle(isAccepted);
  }

  ChainState &chain;
  StepReport report = {};
};

/// One way of moving a trace. It owns its tuning but no state of the chain, as
/// a ladder of temperatures hands it a different one from sweep to sweep.
class Kernel {
public:
  virtual ~Kernel() = default;

  /// Unless it is adapting, a step leaves the tempered posterior invariant.
  StepReport step(ChainState &chain, StepSettings settings) {
    Transition transition{settings, chain};
    move(transition);
    return std::move(transition.report);
  }

  /// Learns from a window of warm-up, and may move the chain as it likes.
  virtual void adapt(ChainState &chain, const WindowEnd &window) {}

  /// The operations that a step will take, if only the kernel can know. It is
  /// infinite while the kernel cannot be afforded.
  virtual std::optional<double> expectedWork() const { return std::nullopt; }
  /// Warm-up has met more classes than its sums can cover, or has not found
  /// their end though it `hasExplored` for long enough.
  virtual bool hasOutgrownSums(bool hasExplored) const { return false; }
  bool isDormant() const { return std::isinf(expectedWork().value_or(0)); }

private:
  virtual void move(Transition &transition) = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_KERNEL_H
