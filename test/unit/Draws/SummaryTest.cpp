#include "Fixtures.h"

#include "ppl/Runtime/Draws/SummaryFormat.h"

using namespace ppl::runtime;
using namespace testing;

namespace {

VariableSummary summaryOf(const std::vector<size_t> &lengths,
                          const ValueAt &valueAt, SummaryOptions options = {}) {
  return summarise(makeStore(lengths, {"x"}, valueAt), options).variables.at(1);
}

TEST(Summary, AConstantHasNoDiagnostics) {
  VariableSummary x = summaryOf({50, 50}, [](auto...) { return 0.1; });
  EXPECT_EQ(x.mean, 0.1);
  EXPECT_EQ(x.sd, 0);
  EXPECT_EQ(x.q95, 0.1);
  EXPECT_THAT((std::vector{x.rhat, x.essBulk, x.essTail, x.mcseMean}),
              Each(IsNan()));
  EXPECT_FALSE(x.isStuck);
}

TEST(Summary, AnAddressThatComesAndGoesUsesTheDrawsThatHaveIt) {
  Noise noise(1);
  VariableSummary x = summaryOf({4000, 4000}, [&](auto...) {
    return noise.uniform() < 0.25 ? std::optional(3 + noise.normal())
                                  : std::nullopt;
  });
  EXPECT_EQ(x.present, x.count / 8000.0);
  EXPECT_NEAR(x.present, 0.25, 0.02);
  EXPECT_NEAR(x.mean, 3, 0.1);
  EXPECT_NEAR(x.essBulk, 2000, 300);
  EXPECT_NEAR(x.rhat, 1, 0.01);
}

TEST(Summary, UnequalChainsUseAllTheirDraws) {
  std::vector<double> series = Noise(2).autoregressive(24'001, 0.5);
  size_t next = 0;
  VariableSummary x = summaryOf({20'000, 0, 3700, 1, 300},
                                [&](auto...) { return series[next++]; });
  // n (1 - rho) / (1 + rho)
  EXPECT_NEAR(x.essBulk, 8000, 800);
  EXPECT_NEAR(x.rhat, 1, 0.005);
  EXPECT_GT(
      summaryOf({2000, 300}, [&](size_t chain, size_t i,
                                 size_t) { return series[i] + 3 * chain; })
          .rhat,
      1.1);
}

TEST(Summary, InfinitiesKeepTheRankFiguresAndNaNKeepsNone) {
  Noise noise(3);
  auto withOne = [&](double odd) {
    return summaryOf({500}, [&](size_t, size_t i, size_t) {
      return i == 7 ? odd : noise.normal();
    });
  };
  VariableSummary infinite = withOne(-INFINITY), undefined = withOne(NAN);
  EXPECT_EQ(infinite.mean, -INFINITY);
  EXPECT_THAT(infinite.sd, IsNan());
  EXPECT_NEAR(infinite.q50, 0, 0.2);
  EXPECT_NEAR(infinite.rhat, 1, 0.02);
  EXPECT_THAT((std::vector{undefined.mean, undefined.q50, undefined.rhat}),
              Each(IsNan()));
}

TEST(Summary, TinyRunsOfExtremeValuesStayInRange) {
  const double values[] = {0, 1, 1e308, -1e308, 5e-324, INFINITY, -INFINITY};
  Noise noise(4);
  for (size_t trial = 0; trial < 500; ++trial) {
    VariableSummary x = summaryOf({1 + trial % 9, trial % 14}, [&](auto...) {
      return values[static_cast<size_t>(noise.uniform() * (1 + trial % 7))];
    });
    EXPECT_FALSE(x.q5 > x.q95 || x.essBulk <= 0 || x.rhat <= 0 || x.sd < 0);
  }
}

TEST(Summary, FiguresScaleWithTheValuesToTheEndsOfTheRange) {
  std::vector<double> series = Noise(8).autoregressive(1000, 0.5);
  for (bool isWeighted : {false, true}) {
    auto scaledBy = [&](double scale) {
      DrawStore store(1, isWeighted);
      addColumns(store.chain(0), {"x"});
      for (double value : series)
        addDraw(store.chain(0), {realCell(0, scale * value)}, 0, value);
      return summarise(store).variables.at(1);
    };
    VariableSummary plain = scaledBy(1);
    for (double scale : {1e-300, 1e-170, 1e170, 1e300}) {
      VariableSummary scaled = scaledBy(scale);
      EXPECT_NEAR(scaled.sd / scale, plain.sd, 1e-9) << scale;
      EXPECT_NEAR(scaled.mcseMean / scale, plain.mcseMean, 1e-9) << scale;
    }
  }
}

TEST(Summary, WeightsGiveExactFigures) {
  DrawStore store(1, true);
  addColumns(store.chain(0), {"x", "y"});
  addDraw(store.chain(0), {intCell(0, 0), intCell(1, 5)}, 0, -5000);
  addDraw(store.chain(0), {intCell(0, 4)}, 0, -5000 + std::log(3));
  addDraw(store.chain(0), {realCell(0, INFINITY)}, 0, -INFINITY);
  Summary summary = summarise(store);
  const VariableSummary &x = summary.variables[1], &y = summary.variables[2];
  EXPECT_NEAR(x.mean, 3, 1e-9);
  EXPECT_NEAR(x.sd, std::sqrt(12 / 1.5), 1e-9);
  EXPECT_THAT((std::vector{x.q5, x.q50, x.q95}), ElementsAre(0, 4, 4));
  EXPECT_NEAR(x.essBulk, 1.6, 1e-9);
  EXPECT_NEAR(summary.weightEss, 1.6, 1e-9);
  EXPECT_THAT(x.rhat, IsNan());
  EXPECT_EQ(x.present, 1);
  EXPECT_NEAR(y.present, 0.25, 1e-9);
}

TEST(Summary, ThinningKeepsTheMomentsExactAndTheHeavyDraw) {
  std::vector<double> series = Noise(5).autoregressive(20'000, 0.5);
  auto valueAt = [&](size_t, size_t i, size_t) { return series[i]; };
  VariableSummary whole = summaryOf({20'000}, valueAt),
                  thin = summaryOf({20'000}, valueAt, {.longestSeries = 2000});
  EXPECT_EQ(thin.mean, whole.mean);
  EXPECT_EQ(thin.sd, whole.sd);
  EXPECT_NEAR(thin.q95, 1.645, 0.15);
  EXPECT_NEAR(thin.essBulk, 2000, 300);

  DrawStore store(1, true);
  addColumns(store.chain(0), {"x"});
  for (int i = 0; i < 1000; ++i)
    addDraw(store.chain(0), {intCell(0, i)}, 0, i == 123 ? 30 : 0);
  EXPECT_EQ(summarise(store, {.longestSeries = 10}).variables[1].q50, 123);
}

TEST(Summary, BatchesAndThreadsChangeNothing) {
  Noise noise(6);
  DrawStore store = makeStore({100, 100}, numberedNames("x", 30), [&](auto...) {
    return noise.uniform() < 0.8 ? std::optional(noise.normal()) : std::nullopt;
  });
  std::string expected = formatSummaryJson(summarise(store));
  for (size_t bytes : {1, 10'000})
    EXPECT_EQ(formatSummaryJson(
                  summarise(store, {.threads = 3, .batchBytes = bytes})),
              expected);
}

TEST(SummaryFormat, JsonHasEveryFigureAndTellsOurColumnsFromTheUsers) {
  DrawStore store =
      makeStore({2}, {"lp__", "a\"\xFF"}, [](auto, auto i, auto j) {
        return j == 0 ? 2.0 * i : INFINITY;
      });
  std::string json = formatSummaryJson(summarise(store));
  EXPECT_THAT(json, HasSubstr(R"({"name":"lp__","mean":0.0,)"));
  EXPECT_THAT(json, HasSubstr(R"({"name":"'lp__","mean":1.0,"sd":1.414)"));
  EXPECT_THAT(json, HasSubstr("\"a\\\"\uFFFD\",\"mean\":\"Infinity\""));
  EXPECT_THAT(json, EndsWith(R"("mcse_mean":null,"ess_bulk":null,)"
                             R"("ess_tail":null,"rhat":null,"present":1.0})"
                             "\n]}\n"));
}

TEST(SummaryFormat, NoDrawsAndNoLogDensity) {
  Summary empty = summarise(DrawStore(4, false));
  EXPECT_EQ(formatSummaryTable(empty), "no draws\n");
  EXPECT_THAT(formatSummaryJson(empty), HasSubstr("\"variables\":[\n]"));
  EXPECT_THAT(
      summarise(readDrawsCsv(Scratch().write("a.csv", "x\n1\n"))).variables,
      ElementsAre(Field(&VariableSummary::name, "x")));
}

TEST(SummaryFormat, TheTableAlignsAndHidesControlCharacters) {
  DrawStore store =
      makeStore({2}, {"\u03bc", "\x1b[2J\u009b"}, [](auto, auto i, auto j) {
        return j > i ? std::nullopt : std::optional(1000.0 + i);
      });
  EXPECT_EQ("\n" + formatSummaryTable(summarise(store)), R"(
variable       mean     sd       5%     50%      95%  mcse  ess_bulk  ess_tail  rhat  present
lp__              0      0        0       0        0     -         -         -     -     100%
μ            1000.5  0.707  1000.05  1000.5  1000.95     -         -         -     -     100%
\x1b[2J\x9b    1001      -     1001    1001     1001     -         -         -     -      50%
2 draws in 1 chain
)");
}

TEST(SummaryFormat, TheTableShowsTheDigitsThatMatter) {
  EXPECT_THAT(formatSummaryTable(
                  summarise(makeStore({3}, {"near", "fixed"},
                                      [](size_t, size_t i, size_t j) {
                                        return j == 0 ? 1.7e9 + 0.01 * (i + 1)
                                                      : 1700000123;
                                      }))),
              AllOf(ContainsRegex("near +1700000000.02 +0.01 +1700000000.011 "),
                    ContainsRegex("fixed +1700000123 ")));
}

TEST(SummaryFormat, LargeFamiliesFoldToTheirWorstRows) {
  std::vector<std::string> names = numberedNames("z", 200);
  for (const std::string &name : numberedNames("beta", 8))
    names.push_back(name);
  Noise noise(7);
  std::string table = formatSummaryTable(summarise(
      makeStore({100, 100}, names, [&](size_t chain, size_t, size_t column) {
        return noise.normal() + (column == 136) * chain;
      })));
  EXPECT_THAT(table, HasSubstr("\nz[137] "));
  EXPECT_THAT(table, HasSubstr("197 more of z[*]"));
  EXPECT_EQ(std::ranges::count(table, '\n'), 1 + 1 + 4 + 8 + 1);
}

TEST(SummaryFormat, ManyFamiliesAreCutToTheWorst) {
  Summary summary{.chainCount = 4, .drawCount = 4000};
  for (int i = 0; i < 500; ++i)
    summary.variables.push_back({.name = concat("v", i),
                                 .family = concat("v", i),
                                 .rhat = i == 321 ? 2.0 : 1.0,
                                 .present = 1});
  EXPECT_THAT(formatSummaryTable(summary),
              AllOf(HasSubstr("\nv321 "), HasSubstr("460 other variables")));
}

} // namespace
