// Posteriors that depend on what lies within rounding of an edge.

#include "Moments.h"

namespace ppl::runtime {
namespace {

// With no data the parameter keeps its prior, though for much of it the child
// is clamped. The factor keeps the child in the chain.
TEST(Rounding, AClampedValueStandsForItsTail) {
  for (const char *child :
       {"Beta(1, b)", "Beta(b / 20, 2)", "Gamma(b / 20, 1)",
        "InverseGamma(b / 20, 1)", "StudentT(b / 20, 0, 1)",
        "LogNormal(0, 40 / b)", "Dirichlet([b / 20, 1, 1])"}) {
    SCOPED_TRACE(child);
    TestModel model(std::string("b = sample(\"b\", Uniform(0, 0.1))\n") +
                        "sample(\"x\", " + child + ")",
                    {.method = Method::Lmh, .draws = 20'000, .thin = 20});
    model.infer();
    expectPosterior(model, "b", {0.05, 0.1 / std::sqrt(12)});
  }
}

TEST(Rounding, GroupsThatAreAllOrNone) {
  // By quadrature of exp(-a) (a B(a, 11))^8.
  TestModel model(R"(
a = sample("a", Exponential(1))
for i in 1:8 do
    sample("y" + i, Binomial(10, sample("p" + i, Beta(1, a))), observed=10)
)",
                  {.draws = 10'000, .thin = 20});
  model.infer();
  expectPosterior(model, "a", {0.0426468, 0.0435217});
}

// In each the likelihood is exp(-x) to within rounding, for x near 900, so the
// posterior is the prior moved down by its variance.
TEST(Rounding, AFactorThatRoundsAwayIsReported) {
  auto countWarnings = [](const std::string &factor) {
    TestModel model("x = sample(\"x\", Normal(60, 5))\n" + factor,
                    {.draws = 100});
    return model.infer().invalidParameters.entries.size();
  };
  EXPECT_EQ(countWarnings("factor(log(1 - softmax([x, 0, 0])[1]))"), 1U);
  EXPECT_EQ(countWarnings("factor(log(logistic(x + 1) - logistic(x - 1)))"),
            1U);
  EXPECT_EQ(countWarnings("factor(x < 60 ? log(logistic(x)) : -inf)"), 0U);
}

TEST(Rounding, LinksKeepTheirLogs) {
  for (
      const char *observation : {
          R"(sample("y", Bernoulli(logistic(x)), observed=0))",
          R"(sample("y", Bernoulli(1 - logistic(x)), observed=1))",
          R"(sample("y", Binomial(1, exp(x) / (1 + exp(x))), observed=0))",
          R"(sample("y", Binomial(300, 1 - exp(-x)), observed=299))",
          R"(sample("y", Bernoulli(-expm1(-x)), observed=0))",
          R"(sample("y", Bernoulli(0.2 + 0.8 * logistic(x)), observed=0))",
          R"(sample("y", Bernoulli(1 - 0.5 ^ (x / log(2))), observed=0))",
          R"(sample("y", Geometric(logistic(x)), observed=1))",
          R"(sample("y", Poisson(3 * exp(-x)), observed=1))",
          R"(sample("y", NegativeBinomial(exp(-x), 2), observed=1))",
          R"(sample("y", Categorical(softmax([x, 0])), observed=2))",
          R"(sample("y", Multinomial(3, softmax([x, 0])), observed=[2, 1]))",
          R"(factor(log(1 - logistic(x))))",
          R"(factor(log1p(-logistic(x))))",
          R"(factor(log(max(exp(-2 * x), exp(-x)))))",
          R"(sample("y", Bernoulli(min(logistic(2 * x), logistic(x))), observed=0))",
          R"(factor(logpdf(Bernoulli(logistic(x)), 0)))",
          R"(ps = logistic([x * k for k in 1:2])
sample("y", Bernoulli(ps[1]), observed=0))",
          R"(ps = fill(fill(0.5, 2), 2)
for k in 1:2 do ps[k][2] = x > 0 ? logistic(x * k) : 0
sample("y", Bernoulli(1 - ps[1][2]), observed=1))",
          R"(alive = 1.0
for k in 1:4 do alive = alive * (1 - logistic(x / 4))
sample("y", Bernoulli(alive), observed=1))",
      }) {
    SCOPED_TRACE(observation);
    TestModel model(std::string("x = sample(\"x\", Normal(900, 1))\n") +
                        observation,
                    {.draws = 2000, .verifies = true});
    EXPECT_TRUE(model.infer().invalidParameters.entries.empty());
    expectPosterior(model, "x", {899, 1});
  }
}

} // namespace
} // namespace ppl::runtime
