// What warm-up and pilot runs choose, seen from whole runs.

#include "Moments.h"

#include <numbers>
#include <set>

namespace ppl::runtime {
namespace {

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

/// The mode at 5 is the higher by 60 in logs, but has 0.4% of the mass.
TEST(Pilots, WeighModesByTheirMass) {
  TestModel model(R"(
theta = sample("theta", Normal(0, 5))
sample("size", Normal(theta * theta, 0.01), observed=25)
x = sample("x", Normal(fill(0, 30), 1))
sample("y", Normal(x + 0.6 * tanh(theta), exp(-2 - tanh(theta))), observed=fill(-0.2, 30))
for i in 1:5 do
    sample("c_" + i, Normal(0, sample("z_" + i, Bernoulli(0.01)) ? 10 : 1), observed=0.3)
)",
                  {.draws = 20, .warmup = 200});
  int heavyCount = 0;
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    model.settings.seed = seed;
    model.infer();
    heavyCount += momentsOf(model.recorder, "theta").mean < 0;
  }
  EXPECT_GE(heavyCount, 14);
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

/// The walk leaves the 12 classes that a sum can cover. The exact figures are
/// from the forward algorithm.
TEST(SummedLabels, AChainThatOutgrowsItsClasses) {
  TestModel model(R"(
x = 0
for t in 1:30 do
    x = sample("x_" + t, DiscreteUniform(x - 1, x + 1))
    sample("y_" + t, Normal(x, 30), observed=0)
record("square", x * x)
)",
                  {.seed = 1, .draws = 10'000, .keep = {"square"}});
  model.infer();
  expectPosterior(model, "square", {16.4245, 23.0211});
}

/// The data say nothing. A start with a small `p` fits in a sum, and others
/// not.
TEST(SummedLabels, AChainThatOutgrowsItsClassesInWarmUp) {
  TestModel model(R"(
p = sample("p", Beta(1, 1))
x = 0
for t in 1:16 do
    x = sample("x_" + t, Binomial(x + 1, p))
    sample("y_" + t, Normal(x, 1000), observed=0)
)",
                  {.draws = 4000, .keep = {"p"}});
  for (model.settings.seed = 1; model.settings.seed <= 6;
       ++model.settings.seed) {
    EXPECT_TRUE(model.infer().plan->summed.empty());
    expectPosterior(model, "p", {0.5, std::sqrt(1.0 / 12)});
  }
}

/// The prior times the last term is symmetric about 0, so the modes weigh
/// alike.
TEST(WarmUp, LeavesEnoughSlicesToFindAnotherMode) {
  TestModel model(R"(
a = sample("a", Normal(2, 1))
sample("y", Normal(a * a, 0.3), observed=4)
sample("w", Normal(a, 1), observed=-2)
)",
                  {});
  int crossedCount = 0;
  for (model.settings.seed = 1; model.settings.seed <= 20;
       ++model.settings.seed) {
    model.infer();
    crossedCount += momentsOf(model.recorder, "a").sd > 0.5;
  }
  EXPECT_GE(crossedCount, 15);
}

/// The density has no bound as the noise shrinks and the states meet the data.
TEST(WarmUp, OptimisesIntoNoFunnel) {
  TestModel model(R"(
drift = sample("drift", HalfNormal(1))
noise = sample("noise", HalfNormal(2))
x = 0.0
for t in 1:200 do
    x = sample("x_" + t, Normal(x, drift))
    sample("y_" + t, Normal(x, noise), observed=sin(t / 20) + (t % 2 ? 1 : -1))
)",
                  {.draws = 100, .keep = {"noise"}});
  for (model.settings.seed = 1; model.settings.seed <= 8;
       ++model.settings.seed) {
    model.infer();
    EXPECT_NEAR(momentsOf(model.recorder, "noise").mean, 1, 0.1);
  }
}

TEST(WarmUp, AVeryShortOneDoesNoHarm) {
  TestModel model(R"(factor(-sample("a", Normal(0, 1)) ^ 2 / 2))",
                  {.seed = 1, .draws = 3000});
  for (model.settings.warmup = 0; model.settings.warmup < 25;
       ++model.settings.warmup) {
    model.infer();
    expectPosterior(model, "a", {0, std::sqrt(0.5)});
  }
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
