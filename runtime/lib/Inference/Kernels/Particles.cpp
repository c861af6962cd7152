#include "Particles.h"

#include "Adaptation/FittedProposal.h"
#include "SiteMoves.h"

namespace ppl::runtime {

/// More than these are not proposed together.
constexpr size_t mostCoordinates = 12;

/// By statement.
static std::vector<char> findParameters(Trace &trace,
                                        const Snapshot &snapshot) {
  const Description &description = trace.model.description;
  std::vector<char> isParameter(description.statements.size());
  std::vector<char> isParameterFactor(description.factorCount + 1);
  for (int64_t index = 0; index < std::ssize(isParameter); ++index) {
    const Statement &source = trace.statement(index);
    if (!trace.program.latents[index].canRun || !source.isAligned ||
        !isContinuous(source.distribution->supportKind) ||
        trace.model.observations.mayCover(index) ||
        (source.type.rank > 0 && !source.dependsOn.empty()))
      continue;
    // A long series of noise is better left to the filter.
    isParameterFactor[source.factor] = isParameter[index] =
        (snapshot.valuesOf(index).size() <= mostCoordinates ||
         source.distribution->signature.isImproper) &&
        std::ranges::all_of(source.dependsOn, [&](int64_t factor) {
          return isParameterFactor[factor];
        });
  }
  return isParameter;
}

Particles::Particles(Trace &trace) : filter(trace) {
  Snapshot snapshot(trace);
  std::vector<char> isParameter = findParameters(trace, snapshot);
  std::vector<std::vector<Site>> sites(isParameter.size());
  bool canDraw = true;
  for (int64_t index = 0; index < std::ssize(sites); ++index) {
    if (isParameter[index]) {
      trace.forEachSite(index,
                        [&](Site site) { sites[index].push_back(site); });
    } else if (trace.program.latents[index].canRun) {
      hasPath = true;
      canDraw &= !trace.statement(index).distribution->signature.isImproper;
    }
  }
  std::vector<int64_t> order = filter.orderOf(snapshot, trace.random);
  // With one observation, a filter is no better than a draw from the prior.
  hasPath &= canDraw && !order.empty() && filter.hasSeries();
  std::vector<size_t> counts(sites.size());
  size_t size = 0;
  for (int64_t index : order)
    if (isParameter[index]) {
      size_t ordinal = counts[index]++;
      Bijector bijector(fixedSupport(trace.statement(index),
                                     supportOf(trace, sites[index][ordinal])));
      parameters.push_back({index, ordinal, bijector});
      size += bijector.size();
    }
  filter.fix(std::move(isParameter));
  if (size > 0 && size <= mostCoordinates)
    proposal = std::make_unique<FittedProposal>(size);
}

Particles::~Particles() = default;

std::unique_ptr<Particles> Particles::plan(Trace &trace) {
  if (!trace.model.description.isResumable(trace.program.isPruned))
    return nullptr;
  auto kernel = std::make_unique<Particles>(trace);
  return kernel->hasPath ? std::move(kernel) : nullptr;
}

void Particles::readParameters(Trace &trace) {
  current.snapshot = std::make_unique<Snapshot>(trace);
  current.values.clear();
  current.free.clear();
  for (const Parameter &each : parameters) {
    current.values.push_back(
        current.snapshot->valuesOf(each.statement)[each.ordinal]);
    size_t first = current.free.size();
    current.free.resize(first + each.bijector.size());
    each.bijector.unconstrain(current.values.back(),
                              current.free.data() + first);
  }
}

double Particles::constrain(State &state) {
  arena.rewind(0);
  state.values.clear();
  double logJacobian = 0;
  const double *next = state.free.data();
  for (const Parameter &each : parameters) {
    Bijector::Constrained result = each.bijector.constrain(
        std::exchange(next, next + each.bijector.size()), arena);
    state.values.push_back(result.value);
    logJacobian += result.isExact ? result.logJacobian : -infinity;
  }
  return logJacobian;
}

/// A run that dies out counts for as much as a variance of a few units.
double Particles::varianceOfEstimate(Random &random) {
  constexpr double runCount = 12, costOfDeath = 8;
  double count = 0, mean = 0, squares = 0;
  for (int run = 0; run < runCount; ++run)
    if (double estimate = filter.run(current.values, nullptr, random);
        estimate > -infinity) {
      double gap = estimate - mean;
      mean += gap / ++count;
      squares += gap * (estimate - mean);
    }
  return count < 3
             ? 2 * costOfDeath
             : squares / (count - 1) + costOfDeath * (1 - count / runCount);
}

/// The variance of the log estimate falls as the particles grow, and is best
/// near 1 (Doucet, Pitt, Deligiannidis and Kohn, 2015).
bool Particles::tune(ChainState &chain, double workOfEvaluation,
                     double allowance) {
  constexpr double leastWorkOfSite = 150, fewest = 24, targetVariance = 0.7,
                   hopelessVariance = 40, mostRounds = 4, slack = 30;
  // At the bound there is nothing else to try, and the chain may yet be far
  // out.
  double mostVariance = allowance < mostWork ? 3 : 9;
  Trace &trace = chain.trace;
  workOfSite = std::max(workOfEvaluation, leastWorkOfSite);
  readParameters(trace);
  locatedAt = {};
  triedSinceTuning = acceptedSinceTuning = 0;
  if (asReal(trace.latents().size()) * workOfSite * fewest > allowance)
    return false;
  double count = std::max(asReal(filter.size()), fewest), variance = 0,
         sitesOfOne = 1;
  filter.mostSites = slack * allowance / workOfSite;
  for (int round = 0; round < mostRounds; ++round) {
    filter.resize(static_cast<size_t>(count));
    int64_t before = filter.siteCount();
    filter.run(current.values, current.snapshot.get(), trace.random);
    sitesOfOne = std::max(asReal(filter.siteCount() - before) / count, 1.0);
    double most = std::max(allowance / (workOfSite * sitesOfOne), fewest);
    variance = varianceOfEstimate(trace.random);
    double next = std::clamp(count * variance / targetVariance, fewest, most);
    variance *= count / next;
    if (double last = std::exchange(count, next);
        next < 2 * last || variance > hopelessVariance)
      break;
  }
  filter.resize(static_cast<size_t>(count));
  filter.mostSites = slack * count * sitesOfOne;
  return variance <= mostVariance;
}

void Particles::step(Transition &transition) {
  ChainState &chain = transition.chain;
  Trace &trace = chain.trace;
  // A proposal replaces the whole trace, which would not respect a held site.
  if (chain.held)
    return;
  transition.countAs(&statistics);
  int64_t siteCount = filter.siteCount();
  if (locatedAt !=
      std::pair<const ChainState *, int64_t>(&chain, trace.version())) {
    readParameters(trace);
    proposed.free = current.free;
    current.logEstimate =
        filter.run(current.values, current.snapshot.get(), trace.random) +
        (proposal ? constrain(proposed) : 0);
  }

  double logRatio = 0;
  proposed.logEstimate = 0;
  if (proposal) {
    logRatio = proposal->propose(current.free, proposed.free, trace.random);
    proposed.logEstimate = constrain(proposed);
  }
  bool isAccepted =
      std::isfinite(current.logEstimate) && std::isfinite(proposed.logEstimate);
  if (isAccepted) {
    proposed.logEstimate += filter.run(
        proposal ? proposed.values : current.values, nullptr, trace.random);
    isAccepted = accepts(logRatio + proposed.logEstimate - current.logEstimate,
                         trace.random.uniform());
  }
  if (isAccepted) {
    Snapshot picked(trace.model.description);
    filter.pick(picked, trace.random);
    if (!(isAccepted = picked.restore(trace)))
      current.snapshot->restore(trace);
    chain.settle(/*isAccepted=*/true);
  }
  if (isAccepted) {
    readParameters(trace);
    current.logEstimate = proposed.logEstimate;
  }
  locatedAt = {std::isfinite(current.logEstimate) ? &chain : nullptr,
               trace.version()};
  if (proposal && transition.adaptationRate > 0 &&
      std::isfinite(current.logEstimate))
    proposal->learn(current.free, isAccepted);
  ++statistics.proposals;
  statistics.accepted += isAccepted;
  ++triedSinceTuning;
  acceptedSinceTuning += isAccepted;
  chain.otherWork += workOfSite * asReal(filter.siteCount() - siteCount);
}

} // namespace ppl::runtime
