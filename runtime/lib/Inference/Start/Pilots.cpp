#include "Pilots.h"

#include "Gradient/Lbfgs.h"
#include "Kernels/SiteMoves.h"
#include "Kernels/Sweeper.h"
#include "Kernels/Work.h"
#include "State/Bijector.h"

namespace ppl::runtime {

namespace {
/// Of a trace's density, with the labels and chains summed out. Otherwise a
/// mode with clear labels would look far higher than its mass deserves.
struct Height {
  static Height of(Trace &trace);

  /// A narrow prior alone, as in the neck of a funnel, is no sign of mass.
  bool isFarAbove(const Height &other) const {
    double margin = leastMargin + other.doubt;
    return total > other.total + margin && fit > other.fit + margin;
  }

  static constexpr double leastMargin = 20;
  double total = 0;
  /// Without the prior of the reals.
  double fit = 0;
  /// What summing out the other ints might add.
  double doubt = 0;
};
} // namespace

Height Height::of(Trace &trace) {
  constexpr double entropyOfInt = 1.5;
  const GradientProgram *program = summedGradientFor(trace);
  std::optional<double> logChance =
      program ? logChanceOfSummed(trace, *program) : std::nullopt;
  Height height;
  height.fit = height.total =
      trace.logDensity().total() - logChance.value_or(0);
  for (Site site : trace.latents())
    if (isContinuous(trace.statement(site.statement).distribution->supportKind))
      height.fit -= trace.logDensityOf(site);
    else if (!logChance || !program->isSummed(site.statement))
      height.doubt += entropyOfInt;
  return height;
}

/// That is the usual sign of a minor mode.
static bool hasUnusedClass(Trace &trace) {
  constexpr int64_t sitesPerRareOne = 50;
  const GradientProgram *program = summedGradientFor(trace);
  for (int64_t index = 0; program && index < std::ssize(program->roles);
       ++index) {
    std::optional<Site> first =
        program->isSummed(index) ? pickSite(trace, index) : std::nullopt;
    if (!first)
      continue;
    std::map<Word, int64_t> counts;
    int64_t total = 0;
    trace.forEachSite(index, [&](Site site) {
      ++counts[trace.valueOf(site)];
      ++total;
    });
    Support support = supportOf(trace, *first);
    if (support.greatest() - support.least() >=
        asReal(std::ranges::count_if(counts, [&](auto entry) {
          return entry.second * sitesPerRareOne > total;
        })))
      return true;
  }
  return false;
}

/// Gibbs updates and the reals follow each other too slowly for a short pilot.
static void climbSummed(ChainState &chain) {
  constexpr int mostIterations = 80;
  Trace &trace = chain.trace;
  const GradientProgram *program = summedGradientFor(trace);
  if (!program)
    return;
  SmoothDensity density(trace.model, *program);
  TraceBijector bijector(density);
  SiteValues values;
  readSiteValues(trace, values);
  density.adopt(values);
  Point position;
  if (!bijector.read(trace, position) || !density.sumAt(position) ||
      !(maximiseByLbfgs(density, position, mostIterations, /*leastGain=*/0.5) >
        0) ||
      !density.sumAt(position))
    return;
  density.drawSummed(trace.random, values);
  chain.settle(bijector.write(trace, position, values));
}

/// If the reals come first, they are fitted to the ints as those were drawn.
/// Every class of a mixture then lies among the data, where one that starts far
/// away would be emptied for good.
static Height runPilot(ChainState &chain, bool realsComeFirst) {
  constexpr int firstSweeps = 5, sweeps = 9, climbsAfter = 5;
  constexpr double earlyWarmUp = 0.01;
  Sweeper sweeper(chain.trace, /*usesGradients=*/false);
  for (int i = 0; realsComeFirst && i < firstSweeps; ++i)
    sweeper.sweepReals(chain, earlyWarmUp);
  for (int i = 0; i < sweeps; ++i) {
    sweeper.sweep(chain, 1, earlyWarmUp);
    if (i == climbsAfter)
      climbSummed(chain);
  }
  return Height::of(chain.trace);
}

std::unique_ptr<ChainState>
findMainMode(std::unique_ptr<ChainState> best,
             const std::function<std::unique_ptr<ChainState>()> &start) {
  constexpr int fewestPilots = 3, mostPilots = 16;
  constexpr double mostWork = 2e8, sweepsOfPilot = 200;

  Trace &first = best->trace;
  bool hasInts = false, hasReals = false;
  for (Site site : first.latents())
    (isContinuous(first.statement(site.statement).distribution->supportKind)
         ? hasReals
         : hasInts) = true;
  if (!hasInts || !hasReals || best->hadHardStart)
    return best;
  int64_t evaluations = first.machine().evaluations;
  double workOfOne = workOfEvaluation(first);
  if (asReal(first.machine().evaluations - evaluations) * workOfOne *
          sweepsOfPilot >
      5 * mostWork)
    return best;

  // Chains that all fitted the reals first would start too much alike.
  Height height = runPilot(*best, /*realsComeFirst=*/false);
  double work = workOfOne * asReal(first.machine().evaluations - evaluations);
  for (int pilot = 1, count = fewestPilots;
       pilot < count && pilot * work < mostWork; ++pilot) {
    std::unique_ptr<ChainState> other = start();
    if (other->hadHardStart)
      break;
    Height found = runPilot(*other, /*realsComeFirst=*/pilot % 6 != 5);
    if (std::fabs(found.fit - height.fit) > Height::leastMargin ||
        hasUnusedClass(best->trace))
      count = mostPilots;
    if (found.isFarAbove(height)) {
      best = std::move(other);
      height = found;
    }
  }
  return best;
}

} // namespace ppl::runtime
