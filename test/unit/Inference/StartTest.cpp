// Starts that no draw from the prior would give.

#include "Moments.h"

namespace ppl::runtime {
namespace {

TEST(Start, RepairsEachSiteOfManyThatAreConstrained) {
  for (
      const char *source : {
          R"(for i in 1:2000 do
    sample("y" + i, Bernoulli(0.5 * sample("z" + i, Bernoulli(0.5))), observed=1))",
          R"(counts = [sample("n" + i, Poisson(3)) for i in 1:200]
for i in 1:200 do
    for j in 1:3 do sample("y" + i + "_" + j, Binomial(counts[201 - i], 0.5), observed=i + j))",
          R"(mu = sample("mu", Normal(0, 100))
for i in 1:300 do
    x = sample("x" + i, Normal(mu, 10))
    sample("y" + i, Uniform(x - 0.5, x + 0.5), observed=150 + i % 20))",
          R"(x = sample("x", DiagNormal(fill(sample("mu", Normal(0, 100)), 10), 5))
for i in 1:10 do sample("y" + i, Uniform(x[i] - 0.5, x[i] + 0.5), observed=170 + i))",
          R"(for i in 1:100 do
    sample("x" + i, Normal(0, sample("scale" + i, Normal(0, 1))))
factor(0))",
          R"(x = sample("x", Normal(0, 1)); y = sample("y", Normal(0, 1))
factor(x > 8 and y < -8 ? 0 : -inf))",
      }) {
    SCOPED_TRACE(source);
    Settings settings{.method = Method::Lmh, .draws = 1, .warmup = 0};
    TestModel sliced(source, settings);
    sliced.infer();
    EXPECT_EQ(sliced.recorder.draws.size(), 1U);
  }
}

TEST(Start, DoesNotDependOnSlicing) {
  constexpr const char *source = R"(
p = sample("p", Beta(1, 1))
for i in 1:30 do
    n = sample("n" + i, Poisson(3))
    for j in 1:2 do sample("y" + i + "_" + j, Binomial(n, p), observed=i + j)
)";
  Settings settings{.method = Method::Lmh, .draws = 3, .warmup = 0};
  TestModel sliced(source, settings);
  settings.isSliced = false;
  TestModel whole(source, settings);
  sliced.infer();
  whole.infer();
  EXPECT_EQ(sliced.recorder.draws, whole.recorder.draws);
}

TEST(Start, AFarTailHasItsPosterior) {
  TestModel model(R"(
x = sample("x", Normal(0, 1))
factor(x > 6 ? 0 : -inf)
)",
                  {.draws = 10'000});
  model.infer();
  expectPosterior(model, "x", {6.158483, 0.154879});
}

TEST(Start, CodeBehindAGuardDoesNotEndTheRun) {
  TestModel model(R"(
for i in 1:40 do
    k = sample("k" + i, Poisson(3))
    factor(k == 1 or k == 2 ? 0 : -inf)
    factor(k > 2 ? 0 : [0.0, 0.0][max(k, 1)])
)",
                  {.draws = 4000});
  model.infer();
  expectPosterior(model, "k7", {1.6, std::sqrt(0.24)});
}

/// The exact figures are by quadrature, and the second's by the forward
/// algorithm.
TEST(Start, VaguePriorsLeaveNoChainAtAnEdge) {
  for (auto [source, exact] : {std::pair(R"(
b = sample("b", Normal(0, 1000))
g = sample("g", Gamma(0.0001, 0.001))
sample("y1", Poisson(exp(b / 2) * g), observed=6)
sample("y2", Poisson(exp(-b / 2) * g), observed=2)
)",
                                         Moments{1.28393, 0.90921}),
                               {R"(
b = sample("b", Normal(0, 100))
n = 30
for t in 1:3 do
    n = n + sample("new_" + t, Poisson(n * exp(b)))
    sample("y_" + t, Poisson(n), observed=[42, 64, 85][t])
)",
                                {-0.88832, 0.18295}}}) {
    TestModel model(source, {.draws = 6000, .keep = {"b"}});
    for (model.settings.seed = 1; model.settings.seed <= 12;
         ++model.settings.seed) {
      Statistics statistics = model.infer();
      EXPECT_TRUE(statistics.invalidParameters.entries.empty());
      expectPosterior(model, "b", exact);
    }
  }
}

/// Several shares are rounded to the least real, so no shift of one is inward.
TEST(Start, SlicesGiveUpAtAnEdge) {
  TestModel model(
      R"(
w = sample("w", Dirichlet(fill(0.0005, 5)))
sample("y", Multinomial(8, w), observed=[8, 0, 0, 0, 0])
)",
      {.seed = 1, .draws = 1, .choosesSweeps = false, .without = {"nuts"}});
  EXPECT_LT(model.infer().updates, 1000 * 5 * 10);
}

TEST(Start, AWeibullThatUnderflowsIsProper) {
  TestModel model(R"(
k = sample("k", Gamma(4, 2))
sample("y", Normal(sample("w", Weibull(k, 1)), 1), observed=1)
)",
                  {.seed = 1, .draws = 4000});
  model.infer();
  expectPosterior(model, "k", {2.09068, 1.00214});
}

} // namespace
} // namespace ppl::runtime
