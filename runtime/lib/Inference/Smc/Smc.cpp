// The method `smc`: a pilot run, the particles' own run, and their draws.

#include "Methods.h"
#include "ParticleSet.h"
#include "Start/TerminationCheck.h"
#include "State/Snapshot.h"

#include "Tuning.h"
#include "ppl/Runtime/Execution/DrawWriter.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {

namespace {
class Smc {
public:
  explicit Smc(Run &run)
      : run(run), writer(run.model, run.globsToWrite(), run.sinkOf(0)),
        particleCount(run.share.partOf(run.settings.particles)),
        firstStream(run.share.rank << 32) {}

  void infer();

private:
  std::optional<ParameterMoves> planMoves();
  void writeDraws(Population &population);
  void checkAddresses(std::span<const Ancestor *const> history, size_t number);
  void verify(const Particle &particle,
              std::span<const Ancestor *const> history);

  Run &run;
  DrawWriter writer;
  size_t particleCount;
  uint64_t firstStream;
  /// For `--verify`.
  std::optional<Trace> witness;
  /// For each keyed address: the last particle to use it, and its statement.
  TextMap<std::pair<size_t, int64_t>> uses;
};

/// One pilot run shows whether the parameters die out, and a second tunes their
/// moves. A run that is too small to spare a useful pilot has no moves.
std::optional<ParameterMoves> Smc::planMoves() {
  constexpr uint64_t pilotStreams = uint64_t{1} << 31;
  ParticleSet::Options options{
      std::min<size_t>(particleCount / 10, 5 * tuning::smallestPilot),
      firstStream + pilotStreams};
  if (options.particleCount < tuning::smallestPilot ||
      !ParameterMoves::mayApply(run.model))
    return std::nullopt;
  ParticleSet pilot(run, options);
  if (pilot.filter().value_or(-INFINITY) == -INFINITY)
    return std::nullopt;
  const std::vector<Particle> &particles = pilot.population.particles;
  ParameterMoves moves(run.model,
                       *std::ranges::find_if(particles, &Particle::isAlive));
  auto founders =
      static_cast<double>(std::ranges::count(particles, 0, &Particle::kinship));
  if (moves.isEmpty() ||
      founders > tuning::ampleFounders * static_cast<double>(particles.size()))
    return std::nullopt;
  options.moves = &moves;
  ParticleSet(run, options).filter();
  moves.isAdapting = false;
  return moves;
}

void Smc::infer() {
  std::optional<ParameterMoves> moves = planMoves();
  const Settings &settings = run.settings;
  ParticleSet particles(
      run, {particleCount, firstStream, settings.threadCount(),
            moves || writer.needsValues() || !settings.isSliced ||
                settings.verifies ||
                std::ranges::any_of(run.model.description.statements,
                                    &Statement::isKeyed),
            moves ? &*moves : nullptr});
  std::optional<double> logEvidence = particles.filter();
  if (logEvidence == -INFINITY) {
    // Other processes may carry on.
    if (run.share.size == 1)
      throw Error(particles.explainZeroWeight());
    run.statistics.extinction = particles.explainZeroWeight();
  } else if (logEvidence) {
    run.statistics.logEvidence = logEvidence;
    writeDraws(particles.population);
  }
  particles.addTo(run.statistics);
  run.statistics.add(writer);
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

void Smc::writeDraws(Population &population) {
  population.replaceDead();
  std::vector<const Ancestor *> history;
  size_t number = 0;
  for (const Particle &particle : population.particles) {
    listHistory(particle, history);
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

} // namespace

void runSmc(Run &run) {
  if (run.settings.particles < run.share.size)
    throw Error(concat("--particles is ", run.settings.particles,
                       ", but each of the ", run.share.size,
                       " processes needs one"));
  Stopwatch stopwatch;
  checkPriorTerminates(run.model, Random(run.settings.seed),
                       /*heedsObservations=*/true);
  Smc smc(run);
  run.statistics.setupSeconds += stopwatch.lap();
  smc.infer();
  run.statistics.inferenceSeconds += stopwatch.lap();
}

} // namespace ppl::runtime
