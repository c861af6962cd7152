#include "Fixtures.h"

#include "ppl/Runtime/Draws/Summary.h"

using namespace ppl::runtime;
using namespace testing;

namespace {

/// Columns that each reach another branch of the estimators.
DrawStore hardDraws(size_t chains, size_t length) {
  Noise noise(chains * 10'000 + length);
  DrawStore store(chains, false);
  for (size_t chain = 0; chain < chains; ++chain) {
    addColumns(store.chain(chain), {"slow", "antithetic", "ties", "cauchy",
                                    "shifted", "scaled", "binary", "far"});
    std::vector<double> slow = noise.autoregressive(length, 0.99),
                        antithetic = noise.autoregressive(length, -0.8),
                        ties = noise.autoregressive(length, 0.6),
                        mild = noise.autoregressive(length, 0.3);
    for (size_t i = 0; i < length; ++i)
      addDraw(store.chain(chain),
              {realCell(0, slow[i]), realCell(1, antithetic[i]),
               intCell(2, std::lround(2 * ties[i])),
               realCell(3, mild[i] / noise.normal()),
               realCell(4, noise.normal() + chain),
               realCell(5, noise.normal() * (1 + chain)),
               intCell(6, ties[i] > 0.3), realCell(7, 1e6 + mild[i])},
              -mild[i] * mild[i]);
  }
  return store;
}

std::vector<double> figuresOf(const VariableSummary &v) {
  return {v.mean,     v.sd,      v.q5,      v.q50, v.q95,
          v.mcseMean, v.essBulk, v.essTail, v.rhat};
}

void expectFigures(const VariableSummary &variable,
                   const std::vector<double> &expected) {
  std::vector<double> found = figuresOf(variable);
  ASSERT_EQ(found.size(), expected.size());
  for (size_t i = 0; i < found.size(); ++i)
    EXPECT_THAT(found[i], NanSensitiveDoubleNear(
                              expected[i],
                              std::fmax(1e-5 * std::abs(expected[i]), 1e-12)))
        << variable.name << ", figure " << i;
}

// The expected figures are those of posterior 1.4.0 for the same draws.
TEST(PosteriorAgreement, PinnedFigures) {
  auto variables = summarise(hardDraws(4, 1000)).variables;
  expectFigures(variables[1],
                {0.1140188, 1.016338, -1.514974, 0.03529999, 1.803143,
                 0.2795517, 12.99618, 27.17362, 1.241441});
  expectFigures(variables[2],
                {0.006417593, 1.018129, -1.645459, -0.01231638, 1.693718,
                 0.008481983, 14408.24, 2052.558, 1.005372});
  expectFigures(variables[3], {-0.07225, 2.000383, -3, 0, 3, 0.05932955,
                               1137.116, 1855.645, 1.002427});
  expectFigures(variables[4],
                {-11.26274, 712.7683, -5.703696, -0.01349096, 6.941992,
                 11.24654, 3699.857, 3863.734, 1.000645});
  expectFigures(variables[6],
                {-0.01722692, 2.72935, -4.533788, -0.007612679, 4.600595,
                 0.04518765, 3684.663, 94.65371, 1.157847});
  variables = summarise(hardDraws(3, 501)).variables;
  expectFigures(variables[5],
                {1.002761, 1.324479, -1.213466, 0.9860401, 3.173034, 0.5053655,
                 6.889629, 52.86472, 1.364285});
  expectFigures(variables[7], {0.3479707, 0.4764852, 0, 0, 1, 0.02192665,
                               472.2307, NAN, 1.005008});
  variables = summarise(hardDraws(1, 2001)).variables;
  expectFigures(variables[1],
                {0.2054324, 1.075994, -1.539165, 0.1161389, 2.116861, 0.2849627,
                 14.11736, 39.26434, 1.094939});
}

class WithR : public Test {
protected:
  void SetUp() override {
    if (!scratch.run("Rscript -e 'library(posterior)'"))
      GTEST_SKIP() << "needs Rscript and the posterior package";
  }

  std::string runR(const std::string &script) {
    scratch.write("check.R", "load <- function(file) posterior::as_draws_df("
                             "read.csv(file, check.names = FALSE))\n" +
                                 script);
    std::optional<std::string> output = scratch.run("Rscript check.R");
    EXPECT_TRUE(output) << readFile(scratch.path("err"));
    return output.value_or("");
  }

  Scratch scratch;
};

TEST_F(WithR, EveryFigureAgrees) {
  std::pair<size_t, size_t> shapes[] = {{4, 1000}, {3, 501}, {1, 2001},
                                        {8, 50},   {2, 13},  {4, 8}};
  std::vector<VariableSummary> variables;
  char file = 'a';
  for (auto [chains, length] : shapes) {
    DrawStore store = hardDraws(chains, length);
    scratch.write(concat(file++, ".csv"), store);
    for (VariableSummary &variable : summarise(store).variables) {
      variable.name += concat(" of ", chains, " x ", length);
      variables.push_back(variable);
    }
  }
  std::istringstream output(runR(R"(library(posterior)
    for (file in Sys.glob("*.csv")) {
      table <- summarise_draws(load(file), mean, sd,
        ~quantile(.x, c(0.05, 0.5, 0.95)), mcse_mean, ess_bulk, ess_tail, rhat)
      cat(sprintf("%.17g", t(sapply(table[-1], as.numeric))), "\n")
    })"));
  for (const VariableSummary &variable : variables) {
    std::vector<double> expected;
    for (std::string word; expected.size() < 9 && output >> word;)
      expected.push_back(word == "NA" ? NAN : std::stod(word));
    // posterior has none when every value is equally far from the median.
    if (!expected.empty() && std::isnan(expected.back()))
      expected.back() = variable.rhat;
    expectFigures(variable, expected);
  }
}

TEST_F(WithR, TakesWeightsGapsAndOddNamesUnchanged) {
  DrawStore store(1, true);
  addColumns(store.chain(0), {"m[1,2]", ".chain", "lp__", "=a\"b"});
  addDraw(store.chain(0), {realCell(0, INFINITY), intCell(1, 9)}, -1, 0);
  addDraw(store.chain(0), {realCell(2, NAN), realCell(3, -INFINITY)}, -2,
          std::log(3));
  scratch.write("draws.csv", store);
  EXPECT_EQ(runR(R"(d <- load("draws.csv")
    cat(posterior::variables(d), weights(d), d[["m[1,2]"]], d[["'=a\"b"]]))"),
            "lp__ m[1,2] '.chain 'lp__ '=a\"b 0.25 0.75 Inf NA NA -Inf");
}

TEST_F(WithR, WhatRSavesReadsBack) {
  DrawStore store =
      makeStore({3, 2}, {"m[1,2]", "-y"}, [](auto, auto i, auto j) {
        return i == j ? std::nullopt : std::optional(i + 0.5);
      });
  scratch.write("draws.csv", store);
  runR(R"(d <- as.data.frame(load("draws.csv"))
    write.csv(d, "comma.csv"); write.csv2(d, "semicolon.csv"))");
  for (const char *name : {"comma.csv", "semicolon.csv"})
    EXPECT_EQ(csvOf(readDrawsCsv(scratch.path(name))), csvOf(store));
}

} // namespace
