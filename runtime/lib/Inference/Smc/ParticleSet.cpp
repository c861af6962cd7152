#include "ParticleSet.h"
#include "Tuning.h"

namespace ppl::runtime {

ParticleSet::ParticleSet(Run &run, Options options)
    : population(run.model, run.model.description.particleProgram(),
                 options.particleCount),
      run(run), moves(options.moves), random(run.settings.seed, options.stream),
      pool(std::min(options.threadCount,
                    options.particleCount / tuning::batch)) {
  for (size_t first = 0; first < options.particleCount; first += tuning::batch)
    streams.emplace_back(run.settings.seed,
                         options.stream + streams.size() + 1);
  for (size_t worker = 0; worker < pool.size(); ++worker)
    arenas.push_back(&steppers
                          .emplace_back(run.model,
                                        run.model.description.particleProgram(),
                                        run.settings, options.keepsHistory)
                          .runner.arena);
  if (steppers.front().mayBeOutOfStep())
    moves = nullptr;
}

template <typename Visit>
bool ParticleSet::forEachRunning(Visit visit) {
  std::atomic<bool> isAnyRunning = false;
  pool.forEach(streams.size(), [&](size_t group, size_t worker) {
    Stepper &stepper = steppers[worker];
    stepper.runner.random = streams[group];
    size_t end =
        std::min((group + 1) * tuning::batch, population.particles.size());
    bool isRunning = false;
    for (size_t index = group * tuning::batch; index < end; ++index) {
      Particle &particle = population.particles[index];
      if (particle.isRunning())
        visit(stepper, particle, population.stateOf(index));
      isRunning |= particle.isRunning();
    }
    streams[group] = stepper.runner.random;
    if (isRunning)
      isAnyRunning = true;
  });
  return isAnyRunning;
}

std::optional<double> ParticleSet::filter() {
  double half = static_cast<double>(population.particles.size()) / 2;
  for (int64_t step = 0; run.progress.report(0, step); ++step) {
    for (Stepper &stepper : steppers)
      stepper.rejections = {};
    bool goesOn = forEachRunning(
        [&](Stepper &stepper, Particle &particle, Element *state) {
          stepper.advance(particle, state, step);
        });
    auto [logMean, effectiveSize] = population.weigh();
    if (effectiveSize == 0 || !goesOn)
      return logMean;
    if (effectiveSize < half && population.haveSeenTheSameData())
      population.resample(random.uniform(), logMean);
    if (moves && moves->beginsRound(step + 1))
      forEachRunning([&](Stepper &stepper, Particle &particle, Element *state) {
        moves->move(
            stepper, particle,
            {state, static_cast<size_t>(stepper.runner.program.stateSize)},
            step + 1);
      });
    population.collectGarbage(arenas);
  }
  return std::nullopt;
}

Diagnostic ParticleSet::explainZeroWeight() const {
  Rejections rejections;
  for (const Stepper &stepper : steppers)
    rejections.merge(stepper.rejections);
  if (rejections.total() == 0)
    return {{}, "every particle has weight zero: the log weights overflowed"};
  Diagnostic error =
      rejections.diagnose(run.model.description,
                          "every particle has weight zero", "last particles");
  error.notes.push_back({{},
                         "check the data against this statement, or try more "
                         "--particles, or --method mcmc"});
  return error;
}

void ParticleSet::addTo(Statistics &statistics) const {
  for (const Stepper &stepper : steppers)
    statistics.add(stepper.runner);
}

} // namespace ppl::runtime
