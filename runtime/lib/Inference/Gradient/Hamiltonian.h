// NUTS and its adaptors, for the traces that have one structure.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_HAMILTONIAN_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_HAMILTONIAN_H

#include "Adaptation/Metric.h"
#include "Adaptation/Recentring.h"
#include "Adaptation/StepSize.h"
#include "Kernels/Kernel.h"
#include "Nuts.h"

namespace ppl::runtime {

/// The devices of warm-up that are in use.
struct NutsDevices {
  bool optimises = true, recentres = true, findsDirections = true;
  /// Another kernel moves any statement with which the density jumps.
  bool leavesJumps = true;
  /// No other latent can be what makes the chain slow.
  bool movesAll = false;
};

/// As a `Target`, it is the density of the whitened offset from the trace.
class Hamiltonian : private Target {
public:
  Hamiltonian(Trace &trace, const GradientProgram &program,
              NutsDevices devices);
  Hamiltonian(const Hamiltonian &) = delete;

  /// One trajectory, after which the summed sites are drawn. Until the first
  /// `adapt`, it only keeps the position for that.
  void move(Transition &transition);
  void adapt(ChainState &chain, const WindowEnd &end);
  const SmoothDensity &target() const { return density; }

private:
  double evaluate(Reals offset, std::span<double> gradient) override;
  /// Follows the moves of other kernels. Gives false where no move may be made.
  bool locate(ChainState &chain);
  void drawMomentum(Random &random);
  void follow(Transition &transition);
  bool moveTo(ChainState &chain, Reals offset);
  double gapFromTrace(const Trace &trace);
  void reviewTrajectories(const WindowEnd &end);
  void leaveOutJumps(Trace &trace);
  void optimise(ChainState &chain);
  void fitMetric(bool recentres);
  /// Charges the chain for the gradients since the last call.
  double charge(ChainState &chain);
  /// Of one leapfrog step, in operations.
  double workOfStep() const;

  NutsDevices devices;
  SmoothState state;
  SmoothDensity &density = state.density;
  Window window{density.size()};
  Recentring recentring{density};
  Metric metric{density.size()};
  StepSize stepSize;
  Nuts nuts{*this};
  /// At an offset of 0.
  Nuts::State start;
  Point candidate, gradient;
  /// When `start` was last right.
  ChainState::Stamp locatedAt = {};
  bool isLocated = false;
  int fitCount = 0;
  /// The trace's, after the last fit.
  double lastLogDensity = 0;
  int64_t chargedCount = 0, evaluationsAtDirections = 0;

  /// Of the trajectories in the present window.
  struct Tally {
    double count = 0, steps = 0, cutShort = 0, divergent = 0;
  } tally;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_HAMILTONIAN_H
