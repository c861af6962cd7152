#include "Sampler.h"

#include "ppl/Runtime/Support/Stopwatch.h"

namespace ppl::runtime {

Sampler::Sampler(ChainState &chain, const Parts &without, Thinning thinning)
    : without(without), assignment(assignKernels(chain, without)),
      tallies(assignment.kernels.size()), thinning(thinning) {}

void Sampler::step(ChainState &chain, size_t entry, StepSettings settings) {
  double work = scheduler ? costs->workOn(chain) : 0;
  StepReport report = assignment.kernels[entry]->step(chain, settings);
  tallies[entry].proposals += report.proposals;
  tallies[entry].accepted += report.accepted;
  if (scheduler)
    scheduler->countStep(chain, entry, settings.repeats, report,
                         costs->workOn(chain) - work);
  if (report.trajectories.count == 0)
    return;
  if (excusesDivergences)
    report.trajectories.divergences.clear();
  trajectories.add(report.trajectories);
  troubles |= (report.trajectories.divergences.empty() ? 0U : Draw::Divergent) |
              (report.trajectories.saturated ? Draw::Saturated : 0U);
}

void Sampler::sweep(ChainState &chain, StepSettings settings,
                    const std::function<bool(const Plan::Entry &)> &runs) {
  std::optional<Stopwatch> stopwatch;
  if (++sweepCount % tuning::timedEvery == 1)
    stopwatch.emplace();
  if (scheduler)
    scheduler->beginSweep(chain);
  // Each window begins with all entries, so that it can measure them all.
  int64_t turn = scheduler ? scheduler->sweepCount() : sweepCount;
  for (size_t entry = 0; entry < tallies.size(); ++entry) {
    double frequency = assignment.plan.entries[entry].frequency;
    if (frequency == 0 || (runs && !runs(assignment.plan.entries[entry])) ||
        (frequency < 1 && (turn & (static_cast<int64_t>(1 / frequency) - 1))))
      continue;
    settings.repeats = std::max<int64_t>(static_cast<int64_t>(frequency), 1);
    step(chain, entry, settings);
    if (stopwatch)
      tallies[entry].seconds += stopwatch->lap();
  }
  if (scheduler)
    scheduler->endSweep(chain);
}

void Sampler::beginWarmUp(ChainState &chain) {
  scheduler.emplace(chain.trace, assignment);
  costs.emplace(chain.trace);
}

void Sampler::endWindow(ChainState &chain, WindowEnd::Phase phase) {
  // The leads would keep the chain within their classes.
  if (std::ranges::any_of(assignment.kernels, [&](const auto &kernel) {
        return kernel->hasOutgrownSums(scheduler->sweepCount() >=
                                       tuning::fewestLooks);
      })) {
    without.insert({Part::SummedLabel, Part::SummedChain});
    assignment = assignKernels(chain, without);
    for (Plan::Refusal &refusal : assignment.plan.refusals)
      if (refusal.kernel == Part::SummedLabel ||
          refusal.kernel == Part::SummedChain)
        refusal.reason = "warm-up found no end to its classes";
    assignment.checkCovers(chain.trace.model.description);
    tallies.assign(assignment.kernels.size(), {});
    lastWindowLength = 0;
    thinning.warmUpPace = 1;
    return beginWarmUp(chain);
  }
  if (phase == WindowEnd::Phase::Early &&
      scheduler->sweepCount() <
          std::min(lastWindowLength, 2 * tuning::fewestLooks))
    return;
  bool isFirst = std::exchange(lastWindowLength, scheduler->sweepCount()) == 0;
  scheduler->endWindow();
  for (size_t entry = 0; entry < tallies.size(); ++entry) {
    double work =
        scheduler->workOfEffectiveDraw(assignment.reaches[entry]).value_or(0);
    assignment.kernels[entry]->adapt(
        chain,
        {phase, work > tuning::toleratedCorrelation * scheduler->workOfLeads(),
         work});
  }
  // The first window is the way in from the start, and shows nothing else.
  if (isFirst)
    return beginWarmUp(chain);
  if (lastWindowLength < 2 * tuning::firstWindow)
    return;
  scheduler->schedule(assignment.plan, phase == WindowEnd::Phase::Final);
  thinning.review(scheduler->workOfEffectiveDraw(assignment.latents),
                  scheduler->workOfSweep(), scheduler->workOfLeads());
  assignment.plan.sweepsPerDraw = thinning.sweeps;
}

void Sampler::endWarmUp() {
  for (size_t entry = 0; entry < tallies.size(); ++entry)
    if (std::optional<double> work =
            scheduler->workOfEffectiveDraw(assignment.latents);
        work && assignment.plan.entries[entry].kernel == Part::Nuts)
      excusesDivergences = scheduler->workOfEffectiveDrawWithout(entry) <
                           std::max(2 * *work, tuning::toleratedCorrelation *
                                                   asReal(thinning.sweeps) *
                                                   scheduler->workOfSweep());
  scheduler.reset();
}

void Sampler::addTo(Statistics &statistics) const {
  const Plan &plan = assignment.plan;
  statistics.trajectories.add(trajectories);
  for (size_t index = 0; index < tallies.size(); ++index) {
    const Plan::Entry &entry = plan.entries[index];
    KernelStatistics tally = tallies[index];
    statistics.updates += tally.proposals;
    statistics.accepted += tally.accepted;
    auto add = [&](int64_t statement, Part kernel) {
      tally.statement = statement;
      tally.kernel = nameOf(kernel);
      statistics.add(tally);
      tally.seconds = 0;
    };
    if (entry.kernel != Part::SummedChain)
      add(entry.block.size() == 1 && entry.kernel != Part::Nuts &&
                  entry.kernel != Part::Particles
              ? entry.block.front()
              : -1,
          entry.kernel);
    // The sites of a sum are drawn whether or not the reals have moved.
    tally.accepted = tally.proposals;
    for (int64_t statement : entry.block)
      if (entry.kernel <= Part::SummedChain && plan.summed.contains(statement))
        add(statement, plan.summed.at(statement));
  }
}

} // namespace ppl::runtime
