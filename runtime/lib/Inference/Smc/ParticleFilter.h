// Sequential Monte Carlo as a step within another method.

#ifndef PPL_RUNTIME_LIB_INFERENCE_SMC_PARTICLEFILTER_H
#define PPL_RUNTIME_LIB_INFERENCE_SMC_PARTICLEFILTER_H

#include "State/Snapshot.h"
#include "Stepper.h"

namespace ppl::runtime {

/// It runs many times on one thread, with some latents fixed.
class ParticleFilter {
public:
  /// Of the model that the trace executes, with or without its predictions.
  explicit ParticleFilter(const Trace &trace);

  void resize(size_t count);
  size_t size() const { return population->particles.size(); }

  /// By statement. Every execution must have the same sites of those marked.
  void fix(std::vector<char> statements) {
    stepper.isFixed = std::move(statements);
  }

  /// Gives the log of an unbiased estimate of the density of the data and the
  /// fixed values. It is -inf if the run faults, or scores more sites than
  /// `mostSites`. If there is a `reference`, one particle follows it to the
  /// end: that is the conditional SMC of Andrieu, Doucet and Holenstein (2010).
  double run(std::span<const Word> fixedValues, const Snapshot *reference,
             Random &random);
  /// One particle of the last run, by weight.
  void pick(Snapshot &snapshot, Random &random);

  /// The sites that all runs have scored.
  int64_t siteCount() const { return stepper.runner.evaluations; }

  double mostSites = INFINITY;

private:
  class Follower;

  double filter(const Snapshot *reference);

  const BoundModel &model;
  Stepper stepper;
  std::optional<Population> population;
  std::vector<const Ancestor *> history;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_SMC_PARTICLEFILTER_H
