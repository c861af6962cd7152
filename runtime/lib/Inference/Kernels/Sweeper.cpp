#include "Sweeper.h"

#include "Clusters.h"
#include "JointMoves.h"
#include "Refit.h"
#include "SiteMoves.h"
#include "SplitMerge.h"

namespace ppl::runtime {

/// The one that sums out labels and chains, unless their classes are too many,
/// or the model faults on one that the trace does not have.
static const GradientProgram *chooseGradient(Trace &trace) {
  const GradientProgram *holding = gradientFor(trace),
                        *summing = summedGradientFor(trace);
  // A start at the edge of a support speaks against neither.
  return summing && (logChanceOfSummed(trace, *summing) ||
                     (holding && !logChanceOfSummed(trace, *holding)))
             ? summing
             : holding;
}

Sweeper::Sweeper(Trace &trace, bool usesGradients) : siteKernels(trace) {
  constexpr size_t mostCounters = 4;
  const GradientProgram *gradient =
      usesGradients ? chooseGradient(trace) : nullptr;
  jointKernels.push_back(
      std::make_unique<JointMoves>(trace, siteKernels, [&](int64_t statement) {
        return !gradient || !gradient->moves(statement);
      }));
  std::vector<int64_t> counters = findCounters(trace);
  counters.resize(std::min(counters.size(), mostCounters));
  for (int64_t counter : counters)
    if (auto layout = ComponentLayout::find(trace, counter))
      jointKernels.push_back(
          std::make_unique<SplitMerge>(std::move(*layout), siteKernels));
  for (SiteKernel &kernel : siteKernels.list)
    if (auto clusters = Clusters::plan(trace, kernel))
      jointKernels.push_back(std::move(clusters));
  if (gradient && gradient == gradientFor(trace) &&
      Refit::suits(trace, *gradient))
    jointKernels.push_back(std::make_unique<Refit>(trace, *gradient));
  if (gradient) {
    auto moves = std::make_unique<SmoothMoves>(trace, *gradient, siteKernels);
    smoothMoves = moves.get();
    jointKernels.push_back(std::move(moves));
  }
  for (SiteKernel &kernel : siteKernels.list)
    if (std::ranges::none_of(jointKernels, [&](const auto &joint) {
          return joint->moves(kernel.statement);
        }))
      ownKernels.push_back(&kernel);
}

/// Large at first, to recover from a start far out, and then ever smaller.
static double adaptationRateAt(double progress) {
  constexpr double earlyUntil = 0.1, earlyRate = 0.4;
  return progress >= 1
             ? 0
             : earlyRate * earlyUntil / std::max(progress, earlyUntil);
}

bool Sweeper::sweep(ChainState &chain, double power, double progress) {
  // Reading the clock costs as much as an update, so few sweeps are timed.
  constexpr int64_t timedEvery = 17;
  // After any other move, the filter has to run twice.
  constexpr int64_t fullEveryBesideParticles = 8;
  Transition transition{chain, power, progress, adaptationRateAt(progress),
                        fullSweepCount};
  constexpr int64_t settledSweepsEvery = 4;
  if (progress < 1 && particles && particles->movesAll() &&
      particles->isSettled() && ++settledCount % settledSweepsEvery != 0)
    return false;
  if (sweepCount % timedEvery == 0)
    transition.stopwatch.emplace();
  if (!particles || !particles->movesAll() || chain.held ||
      sweepCount % fullEveryBesideParticles == 0) {
    for (SiteKernel *kernel : ownKernels)
      kernel->step(transition);
    for (const auto &kernel : jointKernels)
      kernel->step(transition);
    ++fullSweepCount;
  }
  if (particles)
    particles->step(transition);
  transition.countAs(nullptr);
  ++sweepCount;
  return !transition.isIdle;
}

void Sweeper::sweepReals(ChainState &chain, double progress) {
  Transition transition{chain, 1, progress, adaptationRateAt(progress)};
  for (SiteKernel &kernel : siteKernels.list)
    if (isContinuous(
            chain.trace.statement(kernel.statement).distribution->supportKind))
      kernel.step(transition);
}

bool Sweeper::reviewParticles(ChainState &chain, double allowance,
                              double workOfEvaluation) {
  constexpr double leastAcceptance = 0.03;
  if (particles) {
    if (particles->acceptance() < leastAcceptance)
      particles.reset();
    else
      particles->tune(chain, workOfEvaluation);
    return false;
  }
  if (allowance > 0)
    particles = Particles::plan(chain.trace);
  if (particles && !particles->tune(chain, workOfEvaluation,
                                    std::min(allowance, Particles::mostWork)))
    particles.reset();
  return particles != nullptr;
}

void Sweeper::addTo(Statistics &statistics) const {
  if (smoothMoves)
    statistics.trajectories.add(smoothMoves->trajectories);
  std::vector<KernelStatistics> list;
  for (const SiteKernel &kernel : siteKernels.list)
    kernel.report(list);
  for (const auto &kernel : jointKernels)
    kernel->report(list);
  if (particles)
    particles->report(list);
  for (const KernelStatistics &kernel : list) {
    statistics.add(kernel);
    statistics.updates += kernel.proposals;
    statistics.accepted += kernel.accepted;
  }
}

} // namespace ppl::runtime
