// Sequential Monte Carlo. A step takes each particle to the next aligned point:
// one that every execution passes equally often, so that the particles which
// compete there have seen the same data.

#include "../Methods.h"
#include "../Scout.h"
#include "../Snapshot.h"
#include "../Team.h"
#include "Stepper.h"

#include "ppl/Runtime/Execution/DrawWriter.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {

namespace {
class Smc {
public:
  explicit Smc(Run &run);

  /// Gives false if the run was stopped, or this island died out.
  bool filter();
  void writeDraws();
  void addFigures();

private:
  /// Particles that share a stream, so that the threads do not matter.
  static constexpr size_t groupSize = 256;

  bool advanceAll(int64_t step);
  Diagnostic explainZeroWeight() const;
  void checkAddresses(std::span<const Ancestor *const> history, size_t number);
  void verify(const Particle &particle,
              std::span<const Ancestor *const> history);

  Run &run;
  DrawWriter writer;
  Population population;
  Random random;
  std::vector<Random> streams;
  Team team;
  std::deque<Stepper> steppers;
  std::vector<Arena *> arenas;
  /// For `--verify`.
  std::optional<Trace> witness;
  /// For each keyed address: the last particle to use it, and its statement.
  TextMap<std::pair<size_t, int64_t>> uses;
};

Smc::Smc(Run &run)
    : run(run), writer(run.model, run.settings.keep, run.sinkOf(0)),
      population(run.model, run.share.partOf(run.settings.particles)),
      random(run.settings.seed, run.share.rank << 32),
      team(std::min(run.settings.threadCount(),
                    population.particles.size() / groupSize)) {
  for (size_t first = 0; first < population.particles.size();
       first += groupSize)
    streams.emplace_back(run.settings.seed,
                         (run.share.rank << 32) + streams.size() + 1);
  bool keepsHistory = writer.needsValues() || !run.settings.isSliced ||
                      run.settings.verifies ||
                      std::ranges::any_of(run.model.description.statements,
                                          &Statement::isKeyed);
  for (size_t worker = 0; worker < team.size(); ++worker)
    arenas.push_back(
        &steppers.emplace_back(run.model, run.settings, keepsHistory)
             .runner.arena);
}

/// Gives whether any particle has further to go.
bool Smc::advanceAll(int64_t step) {
  std::atomic<bool> isAnyRunning = false;
  for (Stepper &stepper : steppers)
    stepper.rejections = {};
  team.forEach(streams.size(), [&](size_t group, size_t worker) {
    Stepper &stepper = steppers[worker];
    stepper.runner.random = streams[group];
    size_t end = std::min((group + 1) * groupSize, population.particles.size());
    bool isRunning = false;
    for (size_t index = group * groupSize; index < end; ++index) {
      Particle &particle = population.particles[index];
      if (particle.isRunning())
        stepper.advance(particle, population.stateOf(index), step);
      isRunning |= particle.isRunning();
    }
    streams[group] = stepper.runner.random;
    if (isRunning)
      isAnyRunning = true;
  });
  return isAnyRunning;
}

Diagnostic Smc::explainZeroWeight() const {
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

bool Smc::filter() {
  double half = static_cast<double>(population.particles.size()) / 2;
  for (int64_t step = 0; run.progress.report(0, step); ++step) {
    bool goesOn = advanceAll(step);
    auto [logMean, effectiveSize] = population.weigh();
    if (effectiveSize == 0) {
      if (run.share.size == 1)
        throw Error(explainZeroWeight());
      run.figures.extinction = explainZeroWeight();
      return false;
    }
    if (!goesOn) {
      run.figures.logEvidence = logMean;
      return true;
    }
    if (effectiveSize < half && population.haveSeenTheSameData())
      population.resample(random.uniform(), logMean);
    population.collectGarbage(arenas);
  }
  return false;
}

void Smc::checkAddresses(std::span<const Ancestor *const> history,
                         size_t number) {
  for (const Ancestor *choice : history) {
    if (!choice->address)
      continue;
    auto &[user, statement] = uses[choice->address];
    if (user == number)
      writer.failOnDuplicate(choice->address, statement, choice->statement);
    user = number;
    statement = choice->statement;
  }
}

void Smc::writeDraws() {
  population.replaceDead();
  std::vector<const Ancestor *> history;
  size_t number = 0;
  for (const Particle &particle : population.particles) {
    listHistory(particle.history, history);
    checkAddresses(history, ++number);
    if (run.settings.verifies)
      verify(particle, history);
    if (writer.needsValues()) {
      for (const Ancestor *choice : history)
        writer.values[choice->statement].push_back(choice->value);
      writer.replay();
    }
    writer.send(particle.logDensity, particle.logWeight, particle.kinship);
    if (run.progress.isStopped)
      return;
  }
}

/// Each step is checked against the resume functions themselves. This holds a
/// finished particle to the code of the methods that keep a trace.
void Smc::verify(const Particle &particle,
                 std::span<const Ancestor *const> history) {
  const Description &description = run.model.description;
  if (!witness)
    witness.emplace(run.model, description.traceProgram("whole"));
  Snapshot choices(description);
  for (const Ancestor *choice : history) {
    const Statement &source = description.statements[choice->statement];
    if (source.kind == Statement::Kind::Latent &&
        !run.model.observations.find(choice->address, source))
      choices.add(choice->statement, choice->value);
  }
  double expected =
      choices.restore(*witness) ? witness->logDensity().total() : -INFINITY;
  if (!(std::fabs(particle.logDensity - expected) <=
        1e-8 * (1 + std::fabs(particle.logDensity))))
    throw Error(concat("--verify found a difference from full re-execution: a "
                       "particle's log density is ",
                       particle.logDensity, ", not ", expected,
                       ". This is a fault in ppl; --method mcmc avoids it"));
}

void Smc::addFigures() {
  for (const Stepper &stepper : steppers)
    run.figures.add(stepper.runner);
  run.figures.add(writer);
}
} // namespace

void runSmc(Run &run) {
  if (run.settings.particles < run.share.size)
    throw Error(concat("--particles is ", run.settings.particles,
                       ", but each of the ", run.share.size,
                       " processes needs one"));
  Stopwatch stopwatch;
  scoutPrior(run.model, Random(run.settings.seed), /*heedsObservations=*/true);
  Smc smc(run);
  run.figures.setupSeconds += stopwatch.lap();
  if (smc.filter())
    smc.writeDraws();
  smc.addFigures();
  run.figures.inferenceSeconds += stopwatch.lap();
}

} // namespace ppl::runtime
