// The default method: sweeps of kernels, several for each draw if warm-up finds
// them slow, and on a ladder of temperatures if the trace's structure does not
// move.

#include "Adaptation/Ladder.h"
#include "Chains.h"
#include "Kernels/EffortSchedule.h"
#include "Methods.h"

#include "Diagnostics/SwitchTrial.h"
#include "Kernels/StructureWatch.h"
#include "Kernels/Sweeper.h"
#include "Kernels/Work.h"
#include "Prediction/Predictions.h"
#include "Start/Pilots.h"
#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Inference/WriteDraw.h"

namespace ppl::runtime {

namespace {
class McmcChain : public Chain {
public:
  McmcChain(const Run &run, Random random, bool isPruned)
      : run(run), isPruned(isPruned),
        warmup(run.settings.warmup * run.settings.thin), streams(random) {
    addRungs(std::max<int64_t>(run.settings.temperatures, 1));
    // The hottest rung is the prior.
    if (run.settings.temperatures == 0 && !run.model.description.isImproper())
      watch.emplace(state());
    effort.emplace(state(),
                   run.settings.choosesSweeps && run.settings.thin == 1);
  }

  void advance(int64_t iterations) override {
    if (iteration == 0)
      tryOtherStarts();
    for (int64_t i = 0; i < iterations; ++i) {
      double progress =
          iteration < warmup ? asReal(iteration) / asReal(warmup) : 1;
      if (watch)
        decideOnTempering(progress);
      bool hasMoved = false;
      for (int64_t j = effort->sweepsAt(progress); j > 0; --j)
        hasMoved |= sweep(progress);
      if (++iteration <= warmup)
        reviewEffort(hasMoved, asReal(iteration) / asReal(warmup));
    }
  }

  Trace &state() { return chains.front()->trace; }

  void endWarmUp() override {
    for (const auto &chain : chains)
      chain->trace.endWarmUp();
  }

  void keepDraw(DrawWriter &writer) override {
    markDraw(writer);
    writeDraw(state(), writer);
  }

  void markDraw(DrawWriter &writer) {
    writer.troubles |= sweepers.front().takeTroubles();
  }

  void finish() override {
    // The trials are no part of the chain, so its statistics are taken first.
    addKernels(finalStatistics.emplace());
    finalStatistics->warnings =
        settleDoubts(*chains.front(), sweepers.front(),
                     switches.doubts(state(), chains.size() > 1), sweepCount);
  }

  void addTo(Statistics &statistics) const override {
    finalStatistics ? statistics.add(*finalStatistics) : addKernels(statistics);
  }

private:
  void addKernels(Statistics &statistics) const {
    sweepers.front().addTo(statistics);
    statistics.sweepsPerDraw =
        std::max(statistics.sweepsPerDraw, effort->sweepsAt(1));
    for (const auto &chain : chains)
      statistics.add(chain->trace.machine());
    Statistics hotter;
    for (size_t rung = 1; rung < sweepers.size(); ++rung)
      sweepers[rung].addTo(hotter);
    KernelStatistics tempering = swaps;
    for (const auto &[key, kernel] : hotter.kernels)
      tempering.seconds += kernel.seconds;
    statistics.add(tempering);
  }

  std::unique_ptr<ChainState> startWalker() {
    auto chain = std::make_unique<ChainState>(run, Random(streams.next()),
                                              StartKind::Modest, isPruned);
    chain->forgivesFarFaults = true;
    return chain;
  }

  void tryOtherStarts() {
    constexpr int64_t shortestWarmUp = 200;
    if (warmup < shortestWarmUp || chains.size() > 1)
      return;
    for (int64_t index = 0; index < std::ssize(state().program.latents);
         ++index)
      if (run.start.mayCover(index))
        return;
    chains.front() =
        findMainMode(std::move(chains.front()), [&] { return startWalker(); });
    sweepers.clear();
    sweepers.emplace_back(state(), /*usesGradients=*/true);
  }

  void addRungs(size_t count) {
    while (chains.size() < count) {
      chains.push_back(startWalker());
      sweepers.emplace_back(chains.back()->trace,
                            /*usesGradients=*/sweepers.empty());
    }
    ladder = Ladder(count);
    nextRespacing = sweepCount + 8;
    firstTempered = sweepCount;
  }

  bool sweep(double progress) {
    bool hasMoved = false;
    for (size_t rung = 0; rung < chains.size(); ++rung)
      hasMoved |=
          sweepers[rung].sweep(*chains[rung], ladder.power[rung], progress);
    if (chains.size() > 1)
      exchange(progress);
    if (progress >= 1)
      switches.look(state());
    sweepCount += hasMoved;
    return hasMoved;
  }

  EffortSchedule::Totals totals() const {
    return {sweepCount, [this](double evaluationWork) {
              double work = 0;
              for (const auto &chain : chains)
                work += workOn(*chain, evaluationWork);
              return work;
            }};
  }

  void reviewEffort(bool hasMoved, double progress) {
    constexpr double lastTrialOfParticles = 0.6;
    std::optional<double> allowance =
        effort->follow(state(), hasMoved, progress, totals());
    if (!allowance || progress > lastTrialOfParticles ||
        !sweepers.front().reviewParticles(*chains.front(), *allowance,
                                          effort->evaluationWork))
      return;
    if (run.settings.temperatures == 0)
      dropRungs();
    effort->restart(totals());
  }

  void dropRungs() {
    watch.reset();
    chains.resize(1);
    while (sweepers.size() > 1)
      sweepers.pop_back();
    ladder = Ladder(1);
  }

  void decideOnTempering(double progress) {
    constexpr double watchFrom = 0.1, watchUntil = 0.2;
    constexpr size_t rungCount = 24;
    if (progress > watchFrom)
      watch->look(state());
    if (progress < watchUntil)
      return;
    if (watch->isStuck(chains.front()->hasTriedResizing) &&
        state().logDensity().likelihood != 0) {
      addRungs(rungCount);
      effort->restart(totals());
    }
    watch.reset();
  }

  void exchange(double progress) {
    auto likelihoodOn = [&](size_t rung) {
      return chains[rung]->trace.logDensity().likelihood;
    };
    for (size_t rung = sweepCount % 2; rung + 1 < chains.size(); rung += 2) {
      ++swaps.proposals;
      if (!ladder.swaps(rung, likelihoodOn(rung), likelihoodOn(rung + 1),
                        streams))
        continue;
      ++swaps.accepted;
      std::swap(chains[rung], chains[rung + 1]);
    }
    if (progress < 1 && sweepCount == nextRespacing) {
      ladder.respace();
      nextRespacing += 8 + (sweepCount - firstTempered) / 2;
    }
  }

  const Run &run;
  bool isPruned;
  int64_t warmup;
  int64_t iteration = 0;
  int64_t sweepCount = 0;
  int64_t firstTempered = 0;
  int64_t nextRespacing = 0;
  Random streams;

  /// By rung.
  std::vector<std::unique_ptr<ChainState>> chains;
  std::deque<Sweeper> sweepers;
  Ladder ladder{1};
  std::optional<StructureWatch> watch;
  SwitchWatch switches;
  std::optional<EffortSchedule> effort;
  KernelStatistics swaps = {.kernel = "tempering"};
  std::optional<Statistics> finalStatistics;
};

/// A chain on the pruned model, whose kept states get their predictions.
class PredictingChain : public Chain {
public:
  PredictingChain(const Run &run, Random random)
      : run(run), streams(random), predictions(run, Random(streams.next())) {
    chain.emplace(run, Random(streams.next()), /*isPruned=*/true);
  }

  void advance(int64_t iterations) override { chain->advance(iterations); }
  void endWarmUp() override { chain->endWarmUp(); }
  void finish() override { chain->finish(); }

  void keepDraw(DrawWriter &writer) override {
    constexpr int64_t spareMisses = 200, missesPerDraw = 4;
    chain->markDraw(writer);
    while (isPruned && !predictions.complete(chain->state(), writer)) {
      if (++misses > spareMisses + missesPerDraw * kept)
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
    chain.emplace(run, Random(streams.next()), isPruned);
    for (int64_t i = 0; i < run.settings.warmup && !run.progress.isStopped; ++i)
      chain->advance(run.settings.thin);
    chain->endWarmUp();
  }

  const Run &run;
  Random streams;
  Predictions predictions;
  std::optional<McmcChain> chain;
  bool isPruned = true;
  int64_t kept = 0;
  int64_t misses = 0;
};
} // namespace

void runMcmc(Run &run) {
  runChains(run, /*batch=*/1, [&](Random random) -> std::unique_ptr<Chain> {
    if (Predictions::canBePruned(run))
      return std::make_unique<PredictingChain>(run, random);
    return std::make_unique<McmcChain>(run, random, /*isPruned=*/false);
  });
}

} // namespace ppl::runtime
