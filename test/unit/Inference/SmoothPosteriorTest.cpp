// Whole runs on models that need gradients, against exact posteriors.

#include "Moments.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

int64_t updatesBy(const Statistics &statistics, int64_t statement,
                  const char *kernel) {
  auto found = statistics.kernels.find({statement, kernel});
  return found == statistics.kernels.end() ? 0 : found->second.proposals;
}

TEST(Mcmc, CrossesALongRandomWalk) {
  TestModel model(R"(
x = 0.0
for t in 1:400 do x = sample("x_" + t, Normal(x, 0.1))
sample("end", Normal(x, 2), observed=4)
)",
                  {.draws = 3000, .keep = {"x_200", "x_400"}});
  EXPECT_EQ(model.infer().trajectories.divergenceCount(), 0);
  expectPosterior(model, "x_400", {2, std::sqrt(2.0)});
  expectPosterior(model, "x_200", {1, std::sqrt(1.5)});
}

TEST(Mcmc, ReachesTheNeckOfACentredFunnel) {
  TestModel model(R"(
v = sample("v", Normal(0, 3))
xs = sample("x", Normal(fill(0, 30), exp(v / 2)))
factor(0 * sum(xs)) # Or else they would be drawn as predictions.
record("neck", v < -3)
)",
                  {.draws = 4000, .keep = {"v", "neck"}});
  EXPECT_EQ(model.infer().trajectories.divergenceCount(), 0);
  expectPosterior(model, "v", {0, 3});
  expectPosterior(model, "neck", {0.1587, 0.3654});
}

TEST(Mcmc, TunesEachCommonStructure) {
  // The sum is observed at its mean, so the evidence for n terms is in
  // proportion to 1 / sqrt(n + 0.01).
  TestModel model(R"(
n = 2 + sample("more", Bernoulli(0.5))
xs = [sample("x_" + i, Normal(0, 1)) for i in 1:n]
sample("sum", Normal(sum(xs), 0.1), observed=0)
)",
                  {.draws = 20'000});
  Statistics statistics = model.infer();
  // NUTS, which ends the sweep, has made a trajectory at each of its turns.
  double turns = 20'000 * statistics.plan->entries.back().frequency *
                 static_cast<double>(statistics.sweepsPerDraw);
  EXPECT_GT(statistics.trajectories.count, 0.99 * turns);
  expectPosterior(model, "more", {0.4497, 0.4975});
  expectPosterior(model, "x_1",
                  {0, std::sqrt(0.5503 * 0.5025 + 0.4497 * 0.6678)});
}

TEST(Mcmc, LeavesAJumpToTheSlicedKernels) {
  // Each step of the staircase is e times as likely as the one above.
  TestModel model(R"(
a = sample("a", Normal(0, 10))
b = sample("b", Normal(a, 0.01))
sample("y", Normal(a + b, 0.02), observed=0)
sample("z", Normal(sample("c", Normal(0, 10)) - a, 1e-3), observed=0)
step = floor(sample("at", Uniform(0, 30)))
factor(-step)
record("step", step)
)",
                  {.draws = 10'000});
  Statistics statistics = model.infer();
  EXPECT_GT(updatesBy(statistics, model.statementOf("at"), "slice"), 10'000);
  EXPECT_GT(statistics.trajectories.count, 9000);
  EXPECT_EQ(statistics.trajectories.divergenceCount(), 0);
  expectPosterior(model, "step", {0.582, 0.9595});
}

/// Least squares on 21 points, whatever their origin and unit.
constexpr const char *line = R"(
data origin: real
data unit: real
a = sample("a", Normal(0, 1e7))
b = sample("b", Normal(0, 1e4 / unit))
for i in 1:21 do
    sample("y_" + i, Normal(a + b * unit * (origin + i), 1), observed=2 * i)
record("slope", b * unit)
)";

TEST(Bbvi, IsIndifferentToScaleAndCentring) {
  TestModel model(line, {.method = Method::Bbvi, .draws = 4000},
                  R"({"origin": 0, "unit": 1})");
  for (const char *data :
       {R"({"origin": -11, "unit": 1})", R"({"origin": 2000, "unit": 1})",
        R"({"origin": 1e5, "unit": 1e-6})"}) {
    model.bind(data);
    EXPECT_TRUE(model.infer().warnings.empty()) << data;
    expectPosterior(model, "slope", {2, 1 / std::sqrt(770)});
  }
}

TEST(Bbvi, WarnsOfAPoorFit) {
  TestModel model(line, {.method = Method::Bbvi, .usesScoreFunction = true},
                  R"({"origin": 2000, "unit": 1})");
  Statistics statistics = model.infer();
  ASSERT_FALSE(statistics.warnings.empty());
  EXPECT_TRUE(statistics.warnings.back().message.starts_with(
      "the fit is far from the posterior"));
}

TEST(Bbvi, ComesInFromAVaguePriorUnderALogLink) {
  // The posterior of the rate is Gamma(400, 1), all but exactly.
  TestModel model(R"(
b = sample("b", Normal(0, 100))
sample("y", PoissonLog(80 * b), observed=400)
record("rate", exp(80 * b))
)",
                  {.method = Method::Bbvi, .draws = 4000});
  for (; model.settings.seed < 5; ++model.settings.seed) {
    model.infer();
    expectPosterior(model, "rate", {400, 20});
  }
}

TEST(Bbvi, SeesManySmallJumps) {
  TestModel model(R"(
p = sample("p", Normal(100, 10))
sample("y", Normal(round(p * 100) / 100, 10), observed=130)
)",
                  {.method = Method::Bbvi, .draws = 4000});
  model.infer();
  expectPosterior(model, "p", {115, std::sqrt(50.0)});
}

TEST(Bbvi, SeesAJump) {
  // The pathwise gradient alone would leave the fit at the prior.
  TestModel model(R"(
x = sample("x", Normal(0, 1))
factor(x > 0 ? 0 : -6)
)",
                  {.method = Method::Bbvi, .draws = 4000});
  model.infer();
  EXPECT_NEAR(momentsOf(model.recorder, "x").mean, 0.794, 0.15);
}

/// Both branches score alike, so `a` keeps its prior.
TEST(Bbvi, ABoundOfARealThatBranches) {
  TestModel model(R"(
a = sample("a", Gamma(3, 1))
if sample("u", Uniform(0, a)) > 1 then sample("y", Normal(0.1, 1), observed=0)
else sample("y", Normal(-0.1, 1), observed=0)
)",
                  {.method = Method::Bbvi, .seed = 1, .draws = 8000});
  model.infer();
  EXPECT_NEAR(momentsOf(model.recorder, "a").mean, 3, 0.2);
}

} // namespace
} // namespace ppl::runtime
