#include "Particles.h"

#include "Adaptation/FittedProposal.h"

namespace ppl::runtime {

Particles::Particles(Trace &trace, std::span<const int64_t> parameters,
                     std::span<const int64_t> path)
    : filter(trace), isParameter(trace.program.latents.size()) {
  for (const LatentLayout &layout : trace.program.latents)
    isFixed.push_back(layout.canRun);
  for (int64_t statement : path)
    isFixed[statement] = false;
  for (int64_t statement : parameters)
    isParameter[statement] = true;
  filter.fix(isFixed);
  read(trace);
  if (size_t size = current.free.size();
      size > 0 && size <= tuning::mostParameters)
    proposal = std::make_unique<FittedProposal>(size);
}

Particles::~Particles() = default;

void Particles::read(Trace &trace) {
  snapshot.emplace(trace);
  current.fixed.clear();
  current.free.clear();
  parameters.clear();
  // Only an execution tells the order of the sites.
  std::vector<size_t> used(isFixed.size());
  tryExecuting(trace, [&](int64_t statement, const Parameters &given,
                          const Text *) {
    Word value = snapshot->valuesOf(statement)[used[statement]++];
    if (isParameter[statement]) {
      Bijector bijector(fixedSupport(trace.statement(statement),
                                     priorOf(trace, statement).support(given)));
      parameters.push_back({current.fixed.size(), bijector});
      size_t first = current.free.size();
      current.free.resize(first + bijector.size());
      bijector.unconstrain(value, current.free.data() + first);
    }
    if (isFixed[statement])
      current.fixed.push_back(value);
    return value;
  });
}

double Particles::constrain(State &state) {
  arena.rewind(0);
  double logJacobian = 0;
  const double *next = state.free.data();
  for (const auto &[place, bijector] : parameters) {
    Bijector::Constrained result =
        bijector.constrain(std::exchange(next, next + bijector.size()), arena);
    state.fixed[place] = result.value;
    logJacobian += result.isExact ? result.logJacobian : -infinity;
  }
  return logJacobian;
}

/// A run that dies out counts for as much as the most noise that is allowed.
double Particles::varianceOfEstimate(Random &random) {
  double count = 0, mean = 0, squares = 0;
  for (int run = 0; run < tuning::rarely; ++run)
    if (double estimate = filter.run(current.fixed, nullptr, random);
        estimate > -infinity) {
      double gap = estimate - mean;
      mean += gap / ++count;
      squares += gap * (estimate - mean);
    }
  return count < 3 ? 2 * tuning::mostEstimateVariance
                   : squares / (count - 1) + tuning::mostEstimateVariance *
                                                 (1 - count / tuning::rarely);
}

/// The variance of the log estimate falls as the particles grow.
void Particles::adapt(ChainState &chain, const WindowEnd &window) {
  Trace &trace = chain.trace;
  bool isInUse = std::isfinite(workOfRun);
  // A short window sees only part of a long correlation.
  double allowance =
      std::min(isInUse ? infinity
                       : tuning::targetCorrelation * window.workOfEffectiveDraw,
               tuning::mostWorkOfDraw);
  if (window.phase != WindowEnd::Phase::Early || !(window.isSlow || isInUse) ||
      tuning::fewestParticles * tuning::workOfParticleSite *
              asReal(trace.latents().size()) >
          allowance)
    return;
  read(trace);
  chain.settle(/*isAccepted=*/true);
  locatedAt = {};
  double count = std::max(asReal(filter.size()), tuning::fewestParticles);
  double variance = 0, workOfOne = 0;
  filter.mostSites = tuning::fewTries * allowance / tuning::workOfParticleSite;
  // An estimate from far too few particles is made again.
  for (double last = 0;
       count >= 2 * last && variance < 4 * tuning::mostEstimateVariance;) {
    filter.resize(static_cast<size_t>(last = count));
    int64_t before = filter.siteCount();
    filter.run(current.fixed, &*snapshot, trace.random);
    workOfOne = tuning::workOfParticleSite *
                std::max(asReal(filter.siteCount() - before) / count, 1.0);
    variance = varianceOfEstimate(trace.random);
    count = std::max(std::min(count * variance / tuning::bestEstimateVariance,
                              allowance / workOfOne),
                     tuning::fewestParticles);
    variance *= last / count;
  }
  bool isUseful = variance <= tuning::mostEstimateVariance;
  filter.resize(static_cast<size_t>(isUseful ? count : 1));
  filter.mostSites =
      tuning::fewTries * count * workOfOne / tuning::workOfParticleSite;
  workOfRun = isUseful ? count * workOfOne : infinity;
}

bool Particles::propose(Transition &transition) {
  Trace &trace = transition.trace();
  proposed = current;
  double logRatio = 0;
  proposed.logEstimate = 0;
  if (proposal) {
    logRatio = proposal->propose(current.free, proposed.free, trace.random);
    proposed.logEstimate = constrain(proposed);
  }
  if (!std::isfinite(proposed.logEstimate))
    return false;
  proposed.logEstimate += filter.run(proposed.fixed, nullptr, trace.random);
  if (!accepts(logRatio + proposed.logEstimate - current.logEstimate,
               trace.random.uniform()))
    return false;
  if (!pickPath(transition.chain))
    return false;
  current.logEstimate = proposed.logEstimate;
  return true;
}

bool Particles::pickPath(ChainState &chain) {
  Snapshot picked(chain.trace.model.description);
  filter.pick(picked, chain.trace.random);
  bool isPossible = picked.restore(chain.trace);
  if (isPossible)
    read(chain.trace);
  else
    snapshot->restore(chain.trace);
  chain.settle(/*isAccepted=*/true);
  return isPossible;
}

void Particles::move(Transition &transition) {
  ChainState &chain = transition.chain;
  int64_t siteCount = filter.siteCount();
  auto charge = [&] {
    double work = tuning::workOfParticleSite *
                  asReal(filter.siteCount() -
                         std::exchange(siteCount, filter.siteCount()));
    chain.otherWork += work;
    return work;
  };
  if (locatedAt != chain.stamp()) {
    read(chain.trace);
    chain.settle(/*isAccepted=*/true);
    proposed = current;
    current.logEstimate =
        filter.run(current.fixed, &*snapshot, transition.random()) +
        (proposal ? constrain(proposed) : 0);
    // Any of that run's paths may be taken, as in particle Gibbs.
    if (std::isfinite(current.logEstimate))
      pickPath(chain);
    transition.report.catchUpWork = charge();
  }
  if (!std::isfinite(current.logEstimate)) {
    locatedAt = {};
    return;
  }
  for (int64_t repeat = 0; repeat < transition.repeats; ++repeat) {
    bool isAccepted = transition.count(propose(transition));
    if (proposal && transition.isAdapting())
      proposal->learn(current.free, isAccepted);
  }
  locatedAt = chain.stamp();
  charge();
}

} // namespace ppl::runtime
