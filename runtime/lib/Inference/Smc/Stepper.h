// Moves one particle from an aligned point to the next.

#ifndef PPL_RUNTIME_LIB_INFERENCE_SMC_STEPPER_H
#define PPL_RUNTIME_LIB_INFERENCE_SMC_STEPPER_H

#include "../Rejections.h"
#include "Population.h"

#include "ppl/Runtime/Inference/Settings.h"

namespace ppl::runtime {

/// One thread's worker. What it allocates lives in its runner's arena.
class Stepper {
public:
  Stepper(const BoundModel &model, const Settings &settings, bool keepsHistory);

  /// `step` counts the aligned points that the particle has passed.
  void advance(Particle &particle, Element *state, int64_t step);

  Runner runner;
  /// Of the current step.
  Rejections rejections;

private:
  void planSteps();
  void runToAlignedPoint(Particle &particle);
  /// Runs from the start to the end of `step`, over the particle's choices, and
  /// gives the log density of that step's observations.
  double rerun(Runner &on, Particle &particle, int64_t step);
  void verify(const Particle &particle, double gain, int64_t step);

  /// By point: whether a step ends there, if it is a checkpoint or observes.
  std::vector<char> endsStep;
  /// By statement: whether particles may meet its data at different steps.
  std::vector<char> isOutOfStep;
  bool isSliced;
  bool keepsHistory;
  std::unique_ptr<Runner> checker;
  std::vector<const Ancestor *> choices;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_SMC_STEPPER_H
