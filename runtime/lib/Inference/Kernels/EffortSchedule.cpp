#include "EffortSchedule.h"

#include "Work.h"
#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

EffortSchedule::EffortSchedule(const Trace &trace, bool mayChoose)
    : mayChoose(mayChoose),
      effort(std::ranges::any_of(trace.program.latents,
                                 &LatentLayout::changesStructure)) {}

/// Once the choice is known to be the most, warm-up need not spend that.
int64_t EffortSchedule::sweepsAt(double progress) const {
  constexpr int64_t savings = 4;
  if (!mayChoose)
    return 1;
  return progress < 1 && isFinal ? (effort.sweeps + savings - 1) / savings
                                 : effort.sweeps;
}

double EffortSchedule::beginWindow(const Totals &totals) {
  double work = totals.work(evaluationWork);
  return (work - std::exchange(workBefore, work)) /
         asReal(totals.sweeps - std::exchange(sweepsBefore, totals.sweeps));
}

void EffortSchedule::restart(const Totals &totals) {
  effort.restart();
  isFinal = false;
  beginWindow(totals);
}

std::optional<double> EffortSchedule::follow(Trace &trace, bool hasMoved,
                                             double progress,
                                             const Totals &totals) {
  constexpr std::array windowEnds = {0.02, 0.1, 0.2, 0.35, 0.55, 0.75, 1.0};
  // A short window sees only part of a long correlation.
  constexpr double finalFrom = 0.3, slowFrom = 6, understatement = 3;
  if (hasMoved && reviewCount > 0)
    mixing.look(trace);
  if (progress < windowEnds[std::min(reviewCount, windowEnds.size() - 1)])
    return std::nullopt;
  if (reviewCount++ == 0) {
    evaluationWork = workOfEvaluation(trace);
    beginWindow(totals);
  }
  std::optional<double> correlation = mixing.takeCorrelation();
  if (!correlation)
    return std::nullopt;
  // A later fit of the metric can still cure a chain that seemed to need the
  // most.
  if (isFinal && *correlation >= Effort::independentBelow) {
    beginWindow(totals);
    return std::nullopt;
  }
  effort.sweeps = sweepsAt(progress);
  effort.review(*correlation, beginWindow(totals));
  isFinal = progress > finalFrom && effort.isAtBound() && effort.sweeps > 2;
  if (*correlation < slowFrom)
    return 0;
  return effort.isAtBound() ? infinity : understatement * effort.neededWork();
}

} // namespace ppl::runtime
