// `smc` where particles meet different numbers of observations.

#include "Moments.h"

namespace ppl::runtime {
namespace {

TEST(Alignment, ParticlesCompeteOnlyAfterTheSameData) {
  // The factors are constants, so each count keeps its prior.
  TestModel model(R"(
for b in 1:50 do
    for h in 1:sample("n_" + b, Poisson(1)) do factor(0)
    factor(-3)
)",
                  {.method = Method::Smc, .particles = 5000});
  EXPECT_NEAR(model.infer().logEvidence.value_or(0), -150, 1e-9);
  expectPosterior(model, "n_1", {1, 1});
}

TEST(Alignment, ThePassEndsAStepWhicheverBranchObserved) {
  // Without resampling, 200 steps would leave the evidence far too low.
  constexpr const char *source = R"(
for t in 1:200 do
    if sample("z_" + t, Bernoulli(0.5)) then
        factor(-1); factor(-2)
    else
        for h in 1:sample("n_" + t, DiscreteUniform(0, 1)) do factor(-0.5)
)";
  double each = std::exp(-3) / 2 + (1 + std::exp(-0.5)) / 4;
  double first = std::exp(-3) / 2 / each;
  TestModel model(source, {.method = Method::Smc, .particles = 20'000});
  EXPECT_NEAR(model.infer().logEvidence.value_or(0), 200 * std::log(each), 0.4);
  expectPosterior(model, "z_200", {first, std::sqrt(first * (1 - first))});

  TestModel naive(source, {.method = Method::Smc,
                           .particles = 20,
                           .isSliced = false,
                           .verifies = true});
  TestModel resumed(source, {.method = Method::Smc, .particles = 20});
  EXPECT_EQ(naive.infer().logEvidence, resumed.infer().logEvidence);
}

TEST(Alignment, AParticleThatPaysEarlyIsNotDrivenOut) {
  // Both orders score the same data, so k keeps its prior.
  TestModel model(R"(
k = sample("k", Bernoulli(0.5))
if k == 1 then for t in 1:20 do sample("y" + t, Normal(0, 1), observed=2)
for t in 1:3 do sample("w" + t, Normal(sample("x" + t, Normal(0, 1)), 1), observed=0)
if k == 0 then for t in 1:20 do sample("y" + t, Normal(0, 1), observed=2)
)",
                  {.method = Method::Smc, .particles = 20'000});
  model.infer();
  expectPosterior(model, "k", {0.5, 0.5});
}

TEST(Alignment, ASeriesThatALatentSplitsIsResampled) {
  // The readings are independent Normal(0, sqrt(2)), wherever the split is.
  TestModel model(R"(
def read(t)
    sample("y" + t, Normal(sample("x" + t, Normal(0, 1)), 1), observed=2)
k = sample("k", DiscreteUniform(40, 60))
for t in 1:k do read(t)
for t in k + 1:100 do read(t)
)",
                  {.method = Method::Smc, .particles = 5000});
  EXPECT_NEAR(model.infer().logEvidence.value_or(0),
              -100 * (1 + std::log(4 * std::numbers::pi) / 2), 0.6);
}

TEST(Alignment, CopiesOfAParticleDoNotShareAnObservedArray) {
  TestModel model(
      R"(
x = sample("x", Normal(0, 1))
b = sample("o", DiagNormal([1, 1], 0.3), observed=fill(x, 2))
b[1] += 1
sample("y", Normal(b[1], 1), observed=2)
)",
      {.method = Method::Smc, .particles = 20'000, .verifies = true});
  model.infer();
  expectPosterior(model, "x", {0.9587156, 0.2031856});
}

} // namespace
} // namespace ppl::runtime
