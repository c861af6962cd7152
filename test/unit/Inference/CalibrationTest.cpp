// Simulation-based calibration (Talts et al., 2018) of `mcmc` as a whole: over
// data sets drawn from the model, the truth's rank among the draws is uniform.

#include "TestModel.h"

#include "ppl/Runtime/Support/Format.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

constexpr const char *mixture = R"(
data ys: real[]
data noise: real
K = sample("K", Poisson(1)) + 1
w = sample("w", Dirichlet(fill(2.0, K)))
means = [sample("mu_" + k, Normal(0, 3)) for k in 1:K]
for i in 1:len(ys) do
    sample("y_" + i, Normal(means[sample("z_" + i, Categorical(w))], noise),
           observed=ys[i])
record("centre", dot(w, means))
)";

constexpr int rankCount = 5;
/// The 99.99% point of chi-square with 4 degrees of freedom.
constexpr double allowedChiSquare = 23.5;

/// The worst chi-square, when data made with noise 1 are fitted with `noise`.
double calibrate(double noise, int64_t temperatures) {
  constexpr int dataSets = 400, observations = 8;
  TestModel prior(mixture, {.method = Method::Prior, .draws = dataSets},
                  R"({"ys": [0, 0, 0, 0, 0, 0, 0, 0], "noise": 1})");
  prior.infer();
  TestModel fit(mixture,
                {.draws = rankCount - 1,
                 .warmup = 6,
                 .thin = 15,
                 .temperatures = temperatures},
                R"({"ys": [], "noise": 1})");

  Random ties(3);
  std::map<std::string, std::array<double, rankCount>> counts;
  for (auto &truth : prior.recorder.draws) {
    std::string ys;
    for (int i = 1; i <= observations; ++i)
      ys += concat(i > 1 ? "," : "", truth[concat("y_", i)]);
    fit.bind(concat("{\"ys\": [", ys, "], \"noise\": ", noise, "}"));
    ++fit.settings.seed;
    fit.infer();
    for (const char *name : {"K", "centre", "mu_1"}) {
      auto jittered = [&](auto &draw) {
        return draw[name] + 1e-9 * ties.uniform();
      };
      double level = jittered(truth);
      int rank = 0;
      for (auto &draw : fit.recorder.draws)
        rank += jittered(draw) < level;
      ++counts[name][rank];
    }
  }

  double worst = 0, expected = double{dataSets} / rankCount;
  for (const auto &[name, byRank] : counts) {
    double chiSquare = 0;
    for (double count : byRank)
      chiSquare += (count - expected) * (count - expected) / expected;
    worst = std::max(worst, chiSquare);
  }
  return worst;
}

TEST(Calibration, UnknownNumberOfComponents) {
  EXPECT_LT(calibrate(1, 1), allowedChiSquare);
}

TEST(Calibration, WithTempering) {
  EXPECT_LT(calibrate(1, 4), allowedChiSquare);
}

TEST(Calibration, NoticesAWrongLikelihood) {
  EXPECT_GT(calibrate(0.6, 1), allowedChiSquare);
}

} // namespace
} // namespace ppl::runtime
