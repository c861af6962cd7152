// Moves one particle from an aligned point to the next.

#ifndef PPL_RUNTIME_LIB_INFERENCE_SMC_STEPPER_H
#define PPL_RUNTIME_LIB_INFERENCE_SMC_STEPPER_H

#include "Population.h"
#include "State/Rejections.h"

#include "ppl/Runtime/Inference/Settings.h"
#include "ppl/Runtime/Trace/Context.h"

#include <functional>

namespace ppl::runtime {

/// One thread's worker. What it allocates lives in its runner's arena.
class Stepper {
public:
  Stepper(const BoundModel &model, const ResumableProgram &program,
          const Settings &settings, bool keepsHistory);

  /// `step` counts the aligned points that the particle has passed.
  void advance(Particle &particle, Element *state, int64_t step);

  /// Runs a particle again over `steps` steps, with another value for one of
  /// its first choices, on a `state` of the caller's. `change` gives that from
  /// the parameters and the old value. Nothing if the same choices no longer
  /// fit.
  using Change = std::function<Word(const Parameters &, Word)>;
  std::optional<Particle> revise(const Particle &particle, Element *state,
                                 int64_t steps, size_t place,
                                 const Change &change);
  /// Where no aligned series gives steps, each `factor` in a loop or a call
  /// then ends one. That suits hard constraints, such as a grammar's.
  void stepAtFactors();
  /// Whether particles at one step may have seen different data.
  bool mayBeOutOfStep() const {
    return std::ranges::count(isOutOfStep, true) > 0;
  }

  Runner runner;
  /// Of the current step.
  Rejections rejections;

  /// By statement: all particles take its values from `fixedValues`, in the
  /// order of execution, and are weighted by their densities.
  std::vector<char> isFixed;
  std::span<const Word> fixedValues;
  /// While this is set, it gives the values that a particle would draw.
  SamplingCallback *guide = nullptr;
  /// Only weights are wanted, and neither log densities nor rejections.
  bool isWeighingOnly = false;

private:
  void planSteps();
  void runToAlignedPoint(Particle &particle);
  /// Runs from the start to the end of `step`, over the particle's choices, and
  /// gives the log density of that step's observations. Gives NaN if it does
  /// not take just those choices. `valueOf` takes each one's place among them.
  template <typename ValueOf>
  double rerun(Runner &on, Particle &particle, int64_t step, ValueOf valueOf);
  double rerun(Runner &on, Particle &particle, int64_t step);
  void verify(const Particle &particle, double gain, int64_t step);

  /// By point: whether a step ends there, if it is a checkpoint or observes.
  std::vector<char> endsStep;
  /// By statement: whether particles may meet its data at different steps.
  std::vector<char> isOutOfStep;
  bool hasAlignedSeries = false;
  bool isSliced;
  bool keepsHistory;
  std::unique_ptr<Runner> checker;
  std::vector<const Ancestor *> choices;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_SMC_STEPPER_H
