// What warm-up and pilot runs choose, seen from whole runs.

#include "Moments.h"

#include "Kernels/Effort.h"

#include <numbers>
#include <set>

namespace ppl::runtime {
namespace {

/// The two counts can only creep along their common value.
constexpr const char *tiedCounts = R"(
a = sample("a", Poisson(30))
b = sample("b", Poisson(30))
factor(-(a - b) ^ 2)
)";

TEST(Effort, FollowsNeed) {
  TestModel slow(tiedCounts, {.seed = 1, .draws = 4000});
  EXPECT_GT(slow.infer().sweepsPerDraw, 4);
  expectPosterior(slow, "a", {29.75, 3.89});

  slow.settings.choosesSweeps = false;
  EXPECT_EQ(slow.infer().sweepsPerDraw, 1);
  for (const char *source : {R"(factor(-sample("a", Poisson(30)) / 50))",
                             R"(sample("a", Poisson(30)))"})
    EXPECT_EQ(TestModel(source, {.seed = 1}).infer().sweepsPerDraw, 1)
        << source;
}

TEST(Effort, KeepsWithinItsBounds) {
  Effort cheap(/*changesStructure=*/false), dear(/*changesStructure=*/false);
  for (int window = 0; window < 5; ++window) {
    cheap.review(INFINITY, 10);
    dear.review(INFINITY, Effort::mostWork / 3);
  }
  EXPECT_EQ(cheap.sweeps, Effort::mostSweeps);
  EXPECT_EQ(dear.sweeps, 3);
  EXPECT_TRUE(dear.isAtBound());
}

/// Nearly every draw from the prior leaves one class far from all the data.
TEST(Pilots, FindTheModeInWhichBothClassesAreUsed) {
  TestModel model(R"(
rates = [sample("rate_" + k, Exponential(0.1)) for k in 1:2]
factor(rates[1] < rates[2] ? 0 : -inf)
w = sample("w", Beta(2, 2))
for i in 1:200 do
    z = sample("z_" + i, Categorical([w, 1 - w]))
    sample("y_" + i, Gamma(30, rates[z]), observed=i % 2 ? 3000 : 1000)
)",
                  {.draws = 400, .warmup = 400});
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    model.settings.seed = seed;
    model.infer();
    EXPECT_NEAR(momentsOf(model.recorder, "rate_2").mean, 0.03, 0.001) << seed;
  }
}

/// With its labels as drawn, the mode at 7 is far the higher. Summed over them
/// it is the lower.
TEST(Pilots, CountTheSpreadOfLabels) {
  TestModel model(R"(
mu = sample("mu", Normal(0, 5))
for i in 1:330 do
    y = i <= 200 ? sin(i) * 1.4 : i <= 285 ? 7 + sin(i) * 1.4 : i - 273
    if sample("z_" + i, Bernoulli(0.5)) then sample("y_" + i, Normal(mu, 1), observed=y)
    else sample("y_" + i, Cauchy(0, 3), observed=y)
)",
                  {.draws = 20, .warmup = 200});
  int mainCount = 0;
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    model.settings.seed = seed;
    model.infer();
    mainCount += momentsOf(model.recorder, "mu").mean < 1;
  }
  EXPECT_GE(mainCount, 10);
}

TEST(SummedLabels, ALoopThatOnlyAnImpossibleClassNeverLeaves) {
  TestModel model(R"(
a = sample("a", Normal(0, 1))
for i in 1:6 do
    z = sample("z_" + i, Bernoulli(max(tanh(a), 0)))
    v = 4.0
    while v > 1 do v = v * (z ? exp(-a) : 0.5)
    factor(v * 0)
)",
                  {.seed = 1, .draws = 4000});
  model.infer();
  expectPosterior(model, "a", {0, 1});
}

/// Each animal is seen again only at the end, so it lived throughout. A draw
/// from the prior kills nearly all, and no one change revives any.
TEST(SummedLabels, GiveAStartWhereStatesAbsorb) {
  TestModel model(R"(
survival = sample("survival", Uniform(0, 0.5))
seen = sample("seen", Beta(1, 1))
for i in 1:20 do
    alive = 1
    for t in 1:30 do
        alive = sample("z_" + i + "_" + t, Bernoulli(survival * alive))
        sample("y_" + i + "_" + t, Bernoulli(seen * alive), observed=t == 30)
)",
                  {.seed = 1, .chains = 1, .draws = 2000, .keep = {"seen"}});
  model.infer();
  // Beta(21, 581).
  expectPosterior(model, "seen",
                  {21.0 / 602, std::sqrt(21.0 * 581 / 603) / 602});
}

/// Twenty readings of 1 with sd 1, under a prior with sd 100.
TEST(ParameterMoves, KeepValuesAliveAndTheEvidenceUnbiased) {
  TestModel model(R"(
mu = sample("mu", Normal(0, 100))
for t in 1:20 do sample("y_" + t, Normal(sample("x_" + t, Normal(mu, 0.6)), 0.8), observed=1.0)
)",
                  {.method = Method::Smc, .particles = 1000});
  double spread = 1 + 20 * 1e4;
  double logEvidence =
      -10 * std::log(2 * std::numbers::pi) - std::log(spread) / 2 - 10 / spread;
  Mean ratio, mean;
  std::set<double> values;
  for (uint64_t seed = 1; seed <= 100; ++seed) {
    model.settings.seed = seed;
    ratio.add(std::exp(*model.infer().logEvidence - logEvidence));
    mean.add(momentsOf(model.recorder, "mu").mean);
  }
  for (auto &draw : model.recorder.draws)
    values.insert(draw.at("mu"));
  // About five draws from the prior would fit.
  EXPECT_GT(values.size(), 300);
  EXPECT_LT(ratio.standardErrorsFrom(1), allowedErrors);
  EXPECT_GT(ratio.standardErrorsFrom(1.3), allowedErrors);
  EXPECT_LT(mean.standardErrorsFrom(1), allowedErrors);
  EXPECT_GT(mean.standardErrorsFrom(1.05), allowedErrors);
}

} // namespace
} // namespace ppl::runtime
