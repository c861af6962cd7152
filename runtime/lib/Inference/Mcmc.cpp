// The default method: sweeps of a plan, several for each draw if warm-up finds
// them slow, and on a ladder of temperatures if the user asks for one.

#include "Adaptation/Ladder.h"
#include "Adaptation/Timetable.h"
#include "Chains.h"
#include "Diagnostics/FlatPriors.h"
#include "Diagnostics/SwitchTrial.h"
#include "Methods.h"
#include "Prediction/Predictions.h"
#include "Start/Pilots.h"

namespace ppl::runtime {

namespace {

class McmcChain : public Chain {
public:
  McmcChain(const Run &run, size_t number, Random random, bool isPruned)
      : run(run), number(number), isPruned(isPruned),
        without(partsNamed(run.settings.without)), streams(random),
        ladder(std::max<int64_t>(run.settings.temperatures, 1)),
        timetable(run.settings.warmup * run.settings.thin) {
    // These take the likelihood at its full power.
    Parts hotWithout = without;
    hotWithout.insert({Part::Nuts, Part::SummedLabel, Part::SummedChain,
                       Part::Refit, Part::Particles});
    hotWithout.erase(Part::Slice);
    hotWithout.erase(Part::TransDimensional);
    for (size_t rung = 0; rung < ladder.size(); ++rung)
      states.push_back(start());
    samplers.emplace_back(
        *states.front(), without,
        Thinning{run.settings.choosesSweeps && run.settings.thin == 1
                     ? tuning::mostWorkOfDraw / asReal(ladder.size())
                     : 0,
                 std::ranges::any_of(state().program.latents,
                                     &LatentLayout::changesStructure)});
    for (size_t rung = 1; rung < ladder.size(); ++rung)
      samplers.emplace_back(*states[rung], hotWithout);
    samplers.front().assigned().checkCovers(run.model.description);
  }

  const Plan &plan() const { return samplers.front().assigned().plan; }
  Trace &state() { return states.front()->trace; }

  void advance(int64_t iterations) override {
    for (int64_t i = 0; i < iterations; ++i) {
      if (!timetable.isOver()) {
        warmUp();
        continue;
      }
      for (int64_t j = 0; j < plan().sweepsPerDraw; ++j)
        sweep();
    }
  }

  void endWarmUp() override {
    for (const auto &each : states) {
      each->trace.endWarmUp();
      each->restructurings.clear();
    }
  }

  void keepDraw(DrawWriter &writer) override {
    markDraw(writer);
    writeDraw(state(), writer);
  }

  void markDraw(DrawWriter &writer) {
    writer.troubles |= samplers.front().takeTroubles();
    switches.look(state());
  }

  void finish() override {
    // The checks are no part of the chain, so its statistics are taken first.
    addCounts(finalStatistics.emplace());
    ChainState &chain = *states.front();
    chain.stopVerifying();
    std::vector<Diagnostic> &warnings = finalStatistics->warnings;
    warnings = findImproperPosteriors(chain);
    std::ranges::move(tryUnvisitedValues(chain, samplers.front(), switches,
                                         ladder.size() > 1, run.settings.draws),
                      std::back_inserter(warnings));
  }

  void addTo(Statistics &statistics) const override {
    finalStatistics ? statistics.add(*finalStatistics) : addCounts(statistics);
  }

private:
  void addCounts(Statistics &statistics) const {
    samplers.front().addTo(statistics);
    statistics.sweepsPerDraw =
        std::max(statistics.sweepsPerDraw, plan().sweepsPerDraw);
    if (!statistics.plan)
      statistics.plan = plan();
    for (const auto &each : states)
      statistics.add(each->trace.machine());
    Statistics hotter;
    for (size_t rung = 1; rung < samplers.size(); ++rung)
      samplers[rung].addTo(hotter);
    KernelStatistics tempering = swaps;
    for (const auto &[key, kernel] : hotter.kernels)
      tempering.seconds += kernel.seconds;
    statistics.add(tempering);
  }

  std::unique_ptr<ChainState> start() {
    return std::make_unique<ChainState>(run, Random(streams.next()),
                                        StartKind::Modest, isPruned);
  }

  void beginWarmUp() {
    bool isStartGiven = false;
    for (int64_t index = 0; index < std::ssize(state().program.latents);
         ++index)
      isStartGiven |= run.start.mayCover(index);
    // A pilot ends at a mode, which only a fair warm-up leaves behind.
    if (run.settings.warmup * run.settings.thin >= tuning::trialWarmUp &&
        ladder.size() == 1 && !isStartGiven && !without.contains(Part::Pilots))
      states.front() = findMainMode(
          std::move(states.front()), [&] { return start(); },
          /*seeksRival=*/number % 2 == 1);
    for (size_t rung = 0; rung < ladder.size(); ++rung)
      samplers[rung].beginWarmUp(*states[rung]);
  }

  void warmUp() {
    if (sweepCount == 0)
      beginWarmUp();
    for (sweepsDue += samplers.front().warmUpPace(); sweepsDue >= 1;
         --sweepsDue)
      sweep();
    std::optional<WindowEnd::Phase> phase = timetable.advance();
    if (!phase)
      return;
    for (size_t rung = 0; rung < ladder.size(); ++rung) {
      samplers[rung].endWindow(*states[rung], *phase);
      if (timetable.isOver())
        samplers[rung].endWarmUp();
    }
    if (ladder.size() > 1)
      ladder.respace();
  }

  void sweep() {
    for (size_t rung = 0; rung < ladder.size(); ++rung)
      samplers[rung].sweep(*states[rung],
                           {ladder.power[rung], timetable.adaptationRate()});
    auto likelihoodOn = [&](size_t rung) {
      return states[rung]->trace.logDensity().likelihood;
    };
    for (size_t rung = sweepCount++ % 2; rung + 1 < ladder.size(); rung += 2) {
      ++swaps.proposals;
      if (!ladder.swaps(rung, likelihoodOn(rung), likelihoodOn(rung + 1),
                        streams))
        continue;
      ++swaps.accepted;
      std::swap(states[rung], states[rung + 1]);
    }
  }

  const Run &run;
  size_t number;
  bool isPruned;
  Parts without;
  Random streams;
  Ladder ladder;
  Timetable timetable;
  /// By rung.
  std::vector<std::unique_ptr<ChainState>> states;
  std::deque<Sampler> samplers;
  double sweepsDue = 0;
  int64_t sweepCount = 0;
  SwitchWatch switches;
  KernelStatistics swaps = {.kernel = "tempering"};
  std::optional<Statistics> finalStatistics;
};

/// A chain on the pruned model, whose kept states get their predictions.
class PredictingChain : public Chain {
public:
  PredictingChain(const Run &run, size_t number, Random random)
      : run(run), number(number), streams(random),
        predictions(run, Random(streams.next())) {
    chain.emplace(run, number, Random(streams.next()), /*isPruned=*/true);
  }

  const Plan &plan() const { return chain->plan(); }
  void advance(int64_t iterations) override { chain->advance(iterations); }
  void endWarmUp() override { chain->endWarmUp(); }
  void finish() override { chain->finish(); }

  void keepDraw(DrawWriter &writer) override {
    if (isPruned)
      chain->markDraw(writer);
    while (isPruned && !predictions.complete(chain->state(), writer)) {
      if (++misses > tuning::mostMissesOfDraw * (tuning::fewestLooks + kept))
        giveUpPruning();
      chain->advance(run.settings.thin);
    }
    if (!isPruned)
      chain->keepDraw(writer);
    ++kept;
  }

  void addTo(Statistics &statistics) const override {
    chain->addTo(statistics);
    predictions.addTo(statistics);
  }

private:
  /// The predictions rule out most states, so the kernels have to see them.
  void giveUpPruning() {
    isPruned = false;
    chain.emplace(run, number, Random(streams.next()), isPruned);
    for (int64_t i = 0; i < run.settings.warmup && !run.progress.isStopped; ++i)
      chain->advance(run.settings.thin);
    chain->endWarmUp();
  }

  const Run &run;
  size_t number;
  Random streams;
  Predictions predictions;
  std::optional<McmcChain> chain;
  bool isPruned = true;
  int64_t kept = 0;
  int64_t misses = 0;
};
} // namespace

Plan planOf(const Run &run) {
  run.settings.check();
  checkFlatPriors(run);
  Random random(run.settings.seed, 0);
  return Predictions::canBePruned(run)
             ? PredictingChain(run, 0, random).plan()
             : McmcChain(run, 0, random, /*isPruned=*/false).plan();
}

void runMcmc(Run &run) {
  runChains(run, /*batch=*/1,
            [&](size_t number, Random random) -> std::unique_ptr<Chain> {
              if (Predictions::canBePruned(run))
                return std::make_unique<PredictingChain>(run, number, random);
              return std::make_unique<McmcChain>(run, number, random,
                                                 /*isPruned=*/false);
            });
}

} // namespace ppl::runtime
