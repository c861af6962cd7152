// Geweke's (2004) test. Latents and data that are drawn from the prior are an
// exact draw of their joint distribution, and still are after any valid step.

#include "Experiment.h"
#include "GeneratedProgram.h"

#include "State/Snapshot.h"
#include "ppl/Runtime/Support/Format.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

constexpr uint64_t programCount = 18;
constexpr Part kernels[] = {
    Part::Nuts,       Part::SummedChain, Part::Refit,
    Part::SplitMerge, Part::Clusters,    Part::Particles,
    Part::Gibbs,      Part::Slice,       Part::TransDimensional,
    Part::Redraw};

std::string zeros(int64_t count) {
  std::string list = "0.5";
  while (--count > 0)
    list += ", 0.5";
  return "{\"y\": [" + list + "]}";
}

class Geweke : public Experiment {
public:
  explicit Geweke(const GeneratedProgram &program)
      : Experiment(program.source, zeros(program.observationCount)),
        y(*fromWord<Array *>(chain.trace.machine().data[0])) {
    trials = 4000;
    plantsInDraws = true;
  }

private:
  /// The planted bug is data with more noise than the model says.
  void drawExactly(bool plantsBug) override {
    Trace &trace = chain.trace;
    ASSERT_EQ(trace.restart(), Outcome::Complete);
    Row means = records("mean_*");
    for (int64_t i = 0; i < y.length; ++i)
      y.initialise(i, means.at(concat("mean_", i + 1)) +
                          (plantsBug ? 1.5 : 1) * GeneratedProgram::noise *
                              trace.random.normal());
    ASSERT_TRUE(Snapshot(trace).restore(trace));
    chain.settle(/*isAccepted=*/true);
  }

  Row statistics() override {
    Row row = records("stat*"), means = records("mean_*");
    for (int64_t i = 0; i < y.length; ++i) {
      double residual = y.real(i) - means.at(concat("mean_", i + 1));
      row[concat("residual_", i)] = residual;
      row[concat("square_", i)] = square(residual);
    }
    row["latents"] = asReal(chain.trace.latents().size());
    row["prior"] = chain.trace.logDensity().prior;
    return row;
  }

  Array &y;
};

class Generated : public testing::TestWithParam<uint64_t> {};

TEST_P(Generated, EachKernelAndTheWholePlan) {
  GeneratedProgram program(GetParam());
  SCOPED_TRACE(program.source);
  Geweke geweke(program);
  for (Part kernel : kernels)
    if (Experiment::Step step = geweke.kernelAlone(kernel))
      EXPECT_LT(geweke.driftOf(step, /*plantsBug=*/false).worst, allowedErrors)
          << nameOf(kernel);
  geweke.expectInvariant(geweke.wholePlan());
}

INSTANTIATE_TEST_SUITE_P(Geweke, Generated,
                         testing::Range(uint64_t{0}, programCount));

TEST(Geweke, CatchesThePlantedBugInEveryKernel) {
  Parts left(std::begin(kernels), std::end(kernels));
  for (uint64_t seed = 0; seed < programCount && !left.empty(); ++seed) {
    Geweke geweke((GeneratedProgram(seed)));
    std::erase_if(left, [&](Part kernel) {
      Experiment::Step step = geweke.kernelAlone(kernel);
      return step &&
             geweke.driftOf(step, /*plantsBug=*/true).worst > allowedErrors;
    });
  }
  for (Part kernel : left)
    ADD_FAILURE() << nameOf(kernel);
}

} // namespace
} // namespace ppl::runtime
