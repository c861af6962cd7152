#include "ParticleFilter.h"

#include "Tuning.h"
#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

class ParticleFilter::Follower : public SamplingCallback {
public:
  Follower(const Snapshot *reference, size_t statementCount)
      : reference(reference), used(statementCount) {}

  Word draw(int64_t statement, const Parameters &, const Text *) override {
    const std::vector<Word> &values = reference->valuesOf(statement);
    if (used[statement] == values.size())
      throw Error("a particle has left the path that it was to follow");
    return values[used[statement]++];
  }

private:
  const Snapshot *reference;
  std::vector<size_t> used;
};

ParticleFilter::ParticleFilter(const Trace &trace)
    : model(trace.model),
      stepper(model, model.description.particleProgram(trace.program.isPruned),
              {},
              /*keepsHistory=*/true) {
  stepper.isWeighingOnly = true;
  stepper.stepAtFactors();
  resize(1);
}

void ParticleFilter::resize(size_t count) {
  population.emplace(model, stepper.runner.program, count);
}

double ParticleFilter::filter(const Snapshot *reference) {
  Runner &runner = stepper.runner;
  Arena *arena = &runner.arena;
  Follower follower(reference, stepper.isFixed.size());
  size_t followed = reference ? runner.random.below(size()) : size();
  int64_t firstCount = siteCount();
  for (int64_t step = 0;; ++step) {

    bool goesOn = false;
    for (size_t index = 0; index < size(); ++index) {
      Particle &particle = population->particles[index];
      stepper.guide = index == followed ? &follower : nullptr;
      if (particle.isRunning())
        stepper.advance(particle, population->stateOf(index), step);
      goesOn |= particle.isRunning();
      if (asReal(siteCount() - firstCount) > mostSites)
        return -infinity;
    }
    if (reference && !population->particles[followed].isAlive())
      return -infinity;
    auto [logMean, effectiveSize] = population->weigh();
    if (effectiveSize == 0 || !goesOn)
      return logMean;
    if (effectiveSize < tuning::filterResamplesBelow * asReal(size()) &&
        population->haveSeenTheSameData()) {
      if (double uniform = runner.random.uniform(); reference)
        followed = population->resampleKeeping(followed, uniform, logMean);
      else
        population->resample(uniform, logMean);
    }
    population->collectGarbage({&arena, 1});
  }
}

double ParticleFilter::run(std::span<const Word> fixedValues,
                           const Snapshot *reference, Random &random) {
  stepper.runner.random = Random(random.next());
  stepper.runner.arena.rewind(0);
  stepper.fixedValues = fixedValues;
  population->restart(
      std::min(model.limits.passes, tuning::mostUncertainPasses));
  try {
    return filter(reference);
  } catch (const Error &) {
    return -infinity;
  }
}

void ParticleFilter::pick(Snapshot &snapshot, Random &random) {
  listHistory(population->pick(random.uniform()), history);
  for (const Ancestor *choice : history) {
    const Statement &source = model.description.statements[choice->statement];
    if (source.kind == Statement::Kind::Latent &&
        !(choice->address && model.observations.find(choice->address, source)))
      snapshot.add(choice->statement, choice->value);
  }
}

} // namespace ppl::runtime
