#include "Pilots.h"

#include "Gradient/Laplace.h"
#include "Gradient/Lbfgs.h"
#include "Gradient/SmoothState.h"
#include "Sampler.h"

namespace ppl::runtime {

/// That is the usual sign of a minor mode.
static bool hasUnusedClass(Trace &trace, const GradientProgram &program) {
  for (int64_t index = 0; index < std::ssize(program.treatments); ++index) {
    std::vector<Site> sites = latentSitesOf(trace, index);
    if (!program.isSummed(index) || sites.empty())
      continue;
    std::map<Word, double> shares;
    for (Site site : sites)
      shares[trace.valueOf(site)] += 1 / asReal(sites.size());
    Support support = supportOf(trace, sites.back());
    double classCount = support.greatest() - support.least() + 1;
    if (classCount > asReal(std::ranges::count_if(shares, [&](auto entry) {
          return entry.second * classCount > tuning::negligibleShare;
        })))
      return true;
  }
  return false;
}

static void sweepSites(ChainState &chain, bool movesInts) {
  Parts without = {Part::Nuts, Part::SummedChain, Part::Redraw, Part::Refit,
                   Part::Particles};
  Sampler sampler(chain, without);
  for (int64_t i = 0; i < tuning::firstWindow; ++i)
    sampler.sweep(chain, {.adaptationRate = tuning::earlyRate},
                  [&](const Plan::Entry &entry) {
                    return movesInts || entry.kernel == Part::Slice;
                  });
}

/// Gives the log mass of the mode that the chain is taken to, or NaN.
///
/// If the reals come first, they are fitted to the ints as those were drawn.
/// Every class of a mixture then lies among the data, where one that starts far
/// away would be emptied for good.
static double runPilot(ChainState &chain, const GradientProgram &program,
                       bool realsComeFirst) {
  Trace &trace = chain.trace;
  if (realsComeFirst)
    sweepSites(chain, /*movesInts=*/false);
  sweepSites(chain, /*movesInts=*/true);
  SmoothState state(trace, program);
  if (!state.read(trace) || !state.density.sumAt(state.position))
    return NAN;
  Point mode = state.position;
  maximiseByLbfgs(state.density, mode, /*leastGain=*/1);
  chain.settle(state.drawAt(trace, mode));
  std::optional<Laplace> gaussian = Laplace::fit(state.density, mode);
  chain.otherWork +=
      asReal(state.density.evaluationCount) * state.density.work();
  return gaussian ? gaussian->logHeight + gaussian->logJacobian : NAN;
}

std::unique_ptr<ChainState>
findMainMode(std::unique_ptr<ChainState> best,
             const std::function<std::unique_ptr<ChainState>()> &start,
             bool seeksRival) {
  Trace &first = best->trace;
  const GradientProgram *program = summedGradientFor(first);
  if (!program || best->hadHardStart ||
      !std::ranges::all_of(LatentGraph(first).latents, [&](int64_t statement) {
        return program->moves(statement) &&
               !first.model.observations.mayCover(statement);
      }))
    return best;
  CostModel costs(first);
  size_t size = SmoothState(first, *program).position.size();
  if (size == 0 || size > tuning::mostLaplaceCoordinates ||
      costs.workOfExecution * tuning::fewestLooks > tuning::workOfPilots)
    return best;

  // Chains that all fitted the reals first would start too much alike.
  double logMass = runPilot(*best, *program, /*realsComeFirst=*/false);
  if (std::isnan(logMass))
    return best;
  double affordable = tuning::workOfPilots / costs.workOn(*best);
  std::multimap<double, std::unique_ptr<ChainState>> modes;
  modes.emplace(logMass, std::move(best));
  for (int pilot = 1, count = 3; pilot < count && pilot < affordable; ++pilot) {
    std::unique_ptr<ChainState> other = start();
    if (other->hadHardStart)
      break;
    double found = runPilot(*other, *program,
                            /*realsComeFirst=*/pilot % tuning::rarely != 5);
    if (std::fabs(found - logMass) > tuning::negligibleLogRatio ||
        hasUnusedClass(modes.rbegin()->second->trace, *program))
      count = tuning::mostPilots;
    if (std::isnan(found))
      continue;
    modes.emplace(found, std::move(other));
    logMass = std::max(logMass, found);
    modes.erase(
        modes.begin(),
        modes.lower_bound(logMass - std::log(4 * tuning::mostKeptDraws)));
  }
  return std::move(seeksRival ? modes.begin()->second : modes.rbegin()->second);
}

} // namespace ppl::runtime
