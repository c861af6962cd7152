// Tests a kernel of `mcmc` alone. Exact draws from the posterior, made by
// rejection sampling, must be exact draws still after the kernel has moved
// them.

#ifndef PPL_TEST_UNIT_INFERENCE_EXPERIMENT_H
#define PPL_TEST_UNIT_INFERENCE_EXPERIMENT_H

#include "TestModel.h"

#include "Chains.h"
#include "Kernels/Kernel.h"
#include "ppl/Runtime/Inference/WriteDraw.h"

#include <gtest/gtest.h>

namespace ppl::runtime {

/// The models have only factors that are at most 0, and record the statistics.
class Experiment {
public:
  using Step = std::function<void(Transition &)>;

  explicit Experiment(const std::string &source)
      : model(source, {}), run(model.makeRun()),
        chain(run, Random(1), StartKind::Prior) {}

  /// Applies the move to each site of the statement.
  Step atSites(const std::string &address,
               const std::function<void(Transition &, Site)> &move) {
    return [=, statement = model.statementOf(address)](Transition &transition) {
      transition.trace().forEachSite(
          statement, [&](Site site) { move(transition, site); });
    };
  }

  void drawExactly(double power = 1) {
    Trace &trace = chain.trace;
    while (trace.restart() != Outcome::Complete ||
           -trace.random.exponential() > power * trace.logDensity().likelihood)
      continue;
  }

  void expectInvariant(const Step &step) {
    EXPECT_LT(worstDrift(step, 1), allowedErrors);
    EXPECT_GT(statistics.accepted, trials / 10);
    // The planted bug: the kernel aims at a posterior that is a little flatter.
    EXPECT_GT(worstDrift(step, 0.6), allowedErrors);
  }

  /// After a warm-up of its own.
  void expectInvariant(Kernel &kernel) {
    for (int turn = 0; turn < 200; ++turn) {
      drawExactly();
      Transition transition{
          .chain = chain, .progress = 0.5, .adaptationRate = 0.1};
      kernel.step(transition);
    }
    expectInvariant([&](Transition &transition) {
      kernel.step(transition);
      std::vector<KernelStatistics> list;
      kernel.report(list);
      statistics.accepted = list.front().accepted;
    });
  }

  TestModel model;
  Run run;
  ChainState chain;
  KernelStatistics statistics;
  int trials = 30'000;
  /// The planted bug is then in the draws that the kernel is given.
  bool ignoresPower = false;

private:
  double worstDrift(const Step &step, double power) {
    Trace &trace = chain.trace;
    Transition transition{
        .chain = chain, .power = power, .statistics = &statistics};
    std::vector<std::string> keep = {"stat*"};
    Recorder recorder;
    DrawWriter writer(*model.model, keep, recorder);
    std::map<std::string, Mean> drifts;
    for (int trial = 0; trial < trials; ++trial) {
      drawExactly(ignoresPower ? power : 1);
      recorder.draws.clear();
      writeDraw(trace, writer);
      for (int repeat = 0; repeat < 3; ++repeat)
        step(transition);
      writeDraw(trace, writer);
      for (const auto &[name, before] : recorder.draws[0])
        drifts[name].add(recorder.draws[1][name] - before);
    }
    double worst = 0;
    for (const auto &[name, drift] : drifts)
      worst = std::max(worst, drift.standardErrorsFrom(0));
    return worst;
  }
};

} // namespace ppl::runtime

#endif // PPL_TEST_UNIT_INFERENCE_EXPERIMENT_H
