// NUTS on the smooth latents of traces that have one structure.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_HAMILTONIAN_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_HAMILTONIAN_H

#include "Adaptation/Metric.h"
#include "Adaptation/Recentring.h"
#include "Gradient/Nuts.h"
#include "Transition.h"

namespace ppl::runtime {

/// Adapts toward a mean acceptance, by stochastic approximation.
class StepSize {
public:
  void restart(double first);
  void adapt(double acceptance);
  /// Takes the mean since the restart, which has far less noise.
  void settle();

  double value = 1;
  double target = 0.8;

private:
  double count = 0, meanLog = 0;
};

/// As a `Target`, it is the density of the whitened offset from the trace.
class Hamiltonian : private Target {
public:
  Hamiltonian(Trace &trace, const GradientProgram &program,
              const SiteValues &values);
  Hamiltonian(const Hamiltonian &) = delete;

  /// Follows the moves of other kernels. Gives false where no move may be made,
  /// as at the very edge of a support.
  bool locate(ChainState &chain);
  /// These four need it to be located. A move also draws the summed sites.
  Nuts::Trajectory move(const Transition &transition);
  /// Draws them where the smooth latents are. Gives whether it could.
  bool drawSummed(ChainState &chain);
  /// Keeps the position and its gradient for the next fit.
  void remember();
  /// Fits the metric to those, and in the first part of warm-up the centring.
  void fit(const Transition &transition);

  /// Whether the density jumps between the position and one that has other
  /// coordinates for this statement.
  bool findsJump(size_t statement, Reals other);
  /// Leaves the statement to other kernels.
  void freeze(size_t statement);

  /// Makes trajectories about this long, even if they turn sooner, as far as
  /// that is cheap.
  void lengthen(double stepCount);

  void endWarmUp() {
    stepSize.settle();
    bijector.learnsClasses = false;
  }

  bool isFitted() const { return fitCount > 0; }
  /// Of one step of a trajectory, in operations.
  double workOfStep() const;

  SmoothDensity density;
  Point position;
  Window window;
  StepSize stepSize;
  /// Trajectories are cut off after a few steps.
  bool isBrief = false;

private:
  double evaluate(Reals offset, std::span<double> gradient) override;
  void freezeCoordinate(size_t coordinate, size_t statement);
  void freezeObserved(Trace &trace);
  void drawMomentum(Random &random);

  bool moveTo(ChainState &chain, Reals offset);
  double gapFromTrace(const Trace &trace);

  TraceBijector bijector{density};
  Recentring recentring{density};
  Metric metric;
  Nuts nuts{*this};
  /// At an offset of 0.
  Nuts::State start;
  Point candidate, gradient;
  SiteValues values;
  /// The chain, and its trace's version, when `start` was last right.
  std::pair<const ChainState *, int64_t> locatedAt = {};
  bool isLocated = false;
  /// Some observed site has bounds that other latents move.
  bool isBlocked = false;
  int64_t fitCount = 0;
  /// The evaluations that had been made when directions were last sought.
  int64_t evaluationsAtDirections = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_HAMILTONIAN_H
