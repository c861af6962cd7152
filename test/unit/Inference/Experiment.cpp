#include "Experiment.h"

#include "Adaptation/Timetable.h"
#include "ppl/Runtime/Inference/WriteDraw.h"

#include <gtest/gtest.h>

namespace ppl::runtime {

constexpr double wrongPower = 0.6;
constexpr int64_t warmUp = 300;

struct Experiment::Reader {
  Reader(const BoundModel &model, const std::string &glob)
      : keep{glob}, writer(model, keep, recorder) {}

  std::vector<std::string> keep;
  Recorder recorder;
  DrawWriter writer;
};

Experiment::Row Experiment::records(const std::string &glob) {
  std::shared_ptr<Reader> &reader = readers[glob];
  if (!reader)
    reader = std::make_shared<Reader>(*model.model, glob);
  reader->recorder.draws.clear();
  writeDraw(chain.trace, reader->writer);
  return std::move(reader->recorder.draws.front());
}

void Experiment::drawExactly(bool plantsBug) {
  Trace &trace = chain.trace;
  while (trace.restart() != Outcome::Complete ||
         -trace.random.exponential() >
             (plantsBug ? wrongPower : 1) * trace.logDensity().likelihood)
    continue;
  chain.settle(/*isAccepted=*/true);
}

Experiment::Step Experiment::kernelAlone(Part kernel, const Parts &without) {
  drawExactly(/*plantsBug=*/false);
  auto assignment = std::make_shared<Assignment>(assignKernels(chain, without));
  std::vector<Kernel *> kernels;
  for (size_t entry = 0; entry < assignment->kernels.size(); ++entry)
    if (assignment->plan.entries[entry].kernel == kernel)
      kernels.push_back(assignment->kernels[entry].get());
  auto step = [this, assignment, kernels](StepSettings settings) {
    int64_t accepted = 0;
    for (Kernel *each : kernels)
      accepted += each->isDormant() ? 0 : each->step(chain, settings).accepted;
    return accepted;
  };
  for (Timetable timetable(warmUp); !kernels.empty() && !timetable.isOver();) {
    drawExactly(/*plantsBug=*/false);
    step({.adaptationRate = timetable.adaptationRate()});
    if (std::optional<WindowEnd::Phase> phase = timetable.advance())
      for (Kernel *each : kernels)
        each->adapt(chain, {*phase, /*isSlow=*/each->isDormant(), INFINITY});
  }
  if (std::ranges::all_of(kernels, &Kernel::isDormant))
    return nullptr;
  return [=](double power) { return step({.power = power, .repeats = 2}); };
}

Experiment::Step Experiment::wholePlan() {
  drawExactly(/*plantsBug=*/false);
  auto sampler = std::make_shared<Sampler>(chain, Parts());
  sampler->beginWarmUp(chain);
  for (Timetable timetable(warmUp); !timetable.isOver();) {
    sampler->sweep(chain, {.adaptationRate = timetable.adaptationRate()});
    if (std::optional<WindowEnd::Phase> phase = timetable.advance())
      sampler->endWindow(chain, *phase);
  }
  sampler->endWarmUp();
  return [this, sampler](double power) {
    int64_t before = chain.trace.version();
    for (int sweep = 0; sweep < 3; ++sweep)
      sampler->sweep(chain, {.power = power});
    return chain.trace.version() - before;
  };
}

Experiment::Drift Experiment::driftOf(const Step &step, bool plantsBug) {
  Drift drift;
  std::map<std::string, Mean> changes;
  for (int trial = 0; trial < trials; ++trial) {
    drawExactly(plantsBug && plantsInDraws);
    Row before = statistics();
    drift.accepted += step(plantsBug && !plantsInDraws ? wrongPower : 1);
    for (const auto &[name, after] : statistics())
      changes[name].add(after - before.at(name));
  }
  for (const auto &[name, change] : changes)
    drift.worst = std::max(drift.worst, change.standardErrorsFrom(0));
  return drift;
}

void Experiment::expectInvariant(const Step &step) {
  ASSERT_TRUE(step);
  Drift drift = driftOf(step, /*plantsBug=*/false);
  EXPECT_LT(drift.worst, allowedErrors);
  EXPECT_GT(drift.accepted, trials / 10);
  EXPECT_GT(driftOf(step, /*plantsBug=*/true).worst, allowedErrors);
}

} // namespace ppl::runtime
