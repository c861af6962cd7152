#include "Sweeper.h"

#include "../Methods.h"
#include "SiteKernels.h"

namespace ppl::runtime {

size_t Positions::numberOf(Trace &trace, Site site) {
  Word &known = trace.slot(site, MethodColumn).word;
  if (known == 0)
    known = static_cast<Word>(
        numbers
            .try_emplace({site.statement, site.frames->parentPass, site.pass},
                         numbers.size() + 1)
            .first->second);
  return known - 1;
}

Sweeper::Sweeper(Trace &trace, Positions &positions, bool usesBlocks)
    : positions(positions), usesBlocks(usesBlocks), jointMoves(trace),
      blocks(trace) {
  for (int64_t index = 0; index < std::ssize(trace.program.latents); ++index) {
    const LatentLayout &layout = trace.program.latents[index];
    if (!layout.canRun)
      continue;
    if (layout.changesStructure)
      plans.push_back(
          {index, Kernel::Metropolis, {index, "trans-dimensional"}});
    else if (trace.statement(index).distribution->supportKind ==
             SupportKind::Finite)
      plans.push_back({index, Kernel::Gibbs, {index, "gibbs"}});
    else
      plans.push_back({index, Kernel::Slice, {index, "slice"}});
  }
}

template <typename Move>
void Sweeper::withTuning(const Mover &mover, Plan &plan, Site site,
                         int64_t element, Move move) {
  size_t position = positions.numberOf(mover.trace(), site);
  if (position >= tunings.size())
    tunings.resize(position + 1);
  std::vector<Tuning> &own = tunings[position];
  if (element >= std::ssize(own))
    own.resize(element + 1, {plan.usualWidth});
  move(own[element]);
  if (mover.adaptationRate > 0)
    plan.usualWidth.adapt(
        mover.adaptationRate / 4,
        std::log(own[element].width.value / plan.usualWidth.value));
  ++plan.updates;
}

void Sweeper::moveElement(const Mover &mover, Site site, int64_t element,
                          Tuning &tuning) const {
  constexpr int64_t slicesEvery = 4;
  bool isSliceDue = !tuning.marginal.isGood() || sweepCount % slicesEvery == 0;
  if (isSliceDue)
    sliceSite(mover, site, element, tuning.width);
  bool isLearning =
      hasSettled && mover.adaptationRate > 0 &&
      Marginal::suits(
          mover.trace().statement(site.statement).distribution->supportKind);
  if (!isSliceDue || isLearning)
    tuning.marginal.move(mover, site, element);
}

/// Each element's update copies and scores the whole array, so a long one has
/// only some of its elements updated in a sweep.
void Sweeper::sliceElements(const Mover &mover, Plan &plan, Site site) {
  constexpr int64_t mostWork = 1'000'000, fewestElements = 16;
  constexpr double usefulAngle = 0.05;
  int64_t length = lengthOf(mover.trace(), site);
  SupportKind kind =
      mover.trace().statement(site.statement).distribution->supportKind;
  bool isConstrained =
      kind == SupportKind::Simplex || kind == SupportKind::Composition;
  if (length <= int64_t{isConstrained})
    return;
  int64_t count = std::min(length, std::max(mostWork / length, fewestElements));
  for (int64_t i = 0; i < count; ++i) {
    int64_t element = count == length
                          ? i
                          : static_cast<int64_t>(mover.random().below(length));
    withTuning(mover, plan, site, element, [&](Tuning &tuning) {
      moveElement(mover, site, element, tuning);
    });
  }
  if (kind == SupportKind::RealVector &&
      plan.priorTurnChance.comesUp(mover.random()))
    plan.priorTurnChance.adapt(mover.adaptationRate,
                               std::fabs(sliceAroundPrior(mover, site)) >
                                   usefulAngle);
}

/// A site outside loops, such as a change point, gets a longer enumeration now
/// and then.
uint64_t Sweeper::mostClassesOf(Site site) const {
  constexpr uint64_t usualClasses = 32, longestPeriod = 32;
  if (site.frames->parent)
    return usualClasses;
  return usualClasses << std::countr_zero(sweepCount | longestPeriod);
}

void Sweeper::updateSite(const Mover &mover, Plan &plan, Site site) {
  // A draw from the prior can cross to another mode, which no local move does.
  constexpr int64_t jumpsEvery = 8;
  if (plan.kernel == Kernel::Gibbs &&
      enumerate(mover, site, mostClassesOf(site)))
    return;
  if (plan.kernel == Kernel::Metropolis)
    withTuning(mover, plan, site, 0,
               [&](Tuning &tuning) { stepSite(mover, site, tuning.width); });
  else
    sliceElements(mover, plan, site);
  if (plan.kernel != Kernel::Slice || sweepCount % jumpsEvery == 0)
    proposeAfresh(mover, site);
}

const Sweeper::Plan &Sweeper::planOf(int64_t statement) const {
  return *std::ranges::lower_bound(plans, statement, {}, &Plan::statement);
}

bool Sweeper::isGlobal(Trace &trace, int64_t statement) const {
  const Plan &plan = planOf(statement);
  int64_t before = trace.evaluations;
  trace.updateTogether({}, {});
  trace.discard();
  return 2 * plan.evaluations > (trace.evaluations - before) * plan.updates;
}

/// Large at first, to recover from a start far out, and then ever smaller.
static double adaptationRateAt(double progress) {
  constexpr double earlyUntil = 0.1, earlyRate = 0.4;
  return progress >= 1
             ? 0
             : earlyRate * earlyUntil / std::max(progress, earlyUntil);
}

void Sweeper::sweep(Walker &walker, double coldness, double progress) {
  // Reading the clock costs as much as an update, so few sweeps are timed.
  constexpr int64_t timedEvery = 17, replacedRunEvery = 4;
  constexpr double settlesBy = 0.15;
  hasSettled = progress > settlesBy;
  Trace &trace = walker.trace;
  Mover mover{walker, coldness, adaptationRateAt(progress)};
  std::optional<Stopwatch> stopwatch;
  if (sweepCount % timedEvery == 0)
    stopwatch.emplace();
  auto charge = [&] {
    if (stopwatch && mover.figures)
      mover.figures->seconds += stopwatch->lap();
  };

  for (Plan &plan : plans) {
    if (blocks.replaces(plan.statement) && sweepCount % replacedRunEvery != 0)
      continue;
    mover.figures = &plan.figures;
    int64_t before = trace.evaluations;
    trace.forEachSite(plan.statement, [&](Site site) {
      if (!trace.isObserved(site))
        updateSite(mover, plan, site);
    });
    plan.evaluations += trace.evaluations - before;
    charge();
  }
  jointMoves.run(
      mover,
      [&](int64_t statement) { return planOf(statement).usualWidth.value; },
      charge);
  if (usesBlocks)
    blocks.move(mover, progress,
                [&](int64_t statement) { return isGlobal(trace, statement); });
  charge();
  ++sweepCount;
}

void Sweeper::addTo(Figures &figures) const {
  auto add = [&](const KernelFigures &kernel) {
    figures.add(kernel);
    figures.updates += kernel.proposals;
    figures.accepted += kernel.accepted;
  };
  for (const Plan &plan : plans) {
    KernelFigures kernel = plan.figures;
    // Only a site with too many classes to enumerate uses a width.
    if (plan.kernel == Kernel::Gibbs && plan.updates > 0)
      kernel.kernel = "slice";
    add(kernel);
  }
  std::ranges::for_each(jointMoves.figures(), add);
  add(blocks.figures);
}

} // namespace ppl::runtime
