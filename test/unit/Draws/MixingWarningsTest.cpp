#include "Fixtures.h"

using namespace ppl::runtime;
using namespace testing;

namespace {

const std::vector<size_t> fourChains(4, 500);

/// 2,000 columns of about 600 effective draws; a tenth are often absent.
DrawStore manyColumns(double plantedShift) {
  Noise noise(1);
  std::vector<double> state(2000);
  return makeStore(
      fourChains, numberedNames("x", state.size()),
      [&](size_t chain, size_t, size_t j) -> std::optional<double> {
        state[j] = 0.55 * state[j] + noise.uniform() - 0.5;
        if (j % 10 == 0 && noise.uniform() * state.size() > j)
          return std::nullopt;
        return state[j] + (j == 776 && chain == 2) * plantedShift;
      });
}

TEST(MixingWarnings, AreSilentOnThousandsOfWellMixedColumns) {
  EXPECT_EQ(warningsFor(manyColumns(0)), "");
}

TEST(MixingWarnings, FindOneStrayChainAmongThousandsOfColumns) {
  EXPECT_THAT(warningsFor(manyColumns(0.35)),
              ContainsRegex(R"(not mixed for 'x\[777\]' \(R-hat 1\.[0-9]+\))"
                            "\nnote: .*--warmup"));
}

TEST(MixingWarnings, NameTheWorstFew) {
  Noise noise(2);
  EXPECT_THAT(warningsFor(makeStore(fourChains, {"a", "b", "c", "d", "e\n"},
                                    [&](size_t chain, size_t, size_t j) {
                                      return noise.normal() +
                                             0.3 * chain * (j + 1);
                                    })),
              ContainsRegex(R"(mixed for 'e\\x0a' [^,]*, 'd' [^,]*, 'c' )"
                            R"([^,]* and 2 more)"));
}

TEST(MixingWarnings, LowEss) {
  std::vector<double> series = Noise(3).autoregressive(2000, 0.95);
  EXPECT_THAT(warningsFor(makeStore(fourChains, {"slow"},
                                    [&](size_t chain, size_t i, size_t) {
                                      return series[500 * chain + i];
                                    })),
              HasSubstr("too few effective draws of 'slow' (ESS "));
}

TEST(MixingWarnings, AdviseANonCentredFormOnlyForReals) {
  std::vector<double> series = Noise(3).autoregressive(2000, 0.98);
  auto adviceFor = [&](double (*transform)(double)) {
    DrawStore store(1, false);
    addColumns(store.chain(0), {"slow"});
    for (double value : series)
      addDraw(store.chain(0), {realCell(0, transform(value))}, value);
    return warningsFor(store);
  };
  auto isPlainAdvice = AllOf(HasSubstr("too few effective draws"),
                             Not(HasSubstr("non-centred")));
  EXPECT_THAT(adviceFor([](double x) { return x; }), HasSubstr("non-centred"));
  EXPECT_THAT(adviceFor([](double x) { return std::round(x); }), isPlainAdvice);
  EXPECT_THAT(adviceFor([](double x) { return std::round(x) / 10; }),
              isPlainAdvice);
}

TEST(MixingWarnings, StuckChainsGetOneWarningAndConstantsNone) {
  std::string text = warningsFor(
      makeStore(fourChains, {"fixed", "k"}, [](size_t chain, size_t, size_t j) {
        return 0.1 + j * (chain % 2);
      }));
  EXPECT_THAT(text, StartsWith("warning: the chains are stuck at different "
                               "values of 'k'\n"));
  EXPECT_EQ(std::ranges::count(text, '\n'), 2);
}

TEST(MixingWarnings, AnAddressThatOnlySomeChainsHave) {
  Noise noise(4);
  EXPECT_THAT(warningsFor(makeStore(fourChains, {"w"},
                                    [&](size_t chain, size_t, size_t) {
                                      return chain == 0
                                                 ? std::optional(noise.normal())
                                                 : std::nullopt;
                                    })),
              HasSubstr("disagree on whether draws have 'w'"));
}

TEST(MixingWarnings, WeightedDrawsAreJudgedByTheirWeights) {
  auto withFirstLogWeight = [](double first) {
    DrawStore store(1, true);
    for (int i = 0; i < 1000; ++i)
      addDraw(store.chain(0), {}, i, i == 0 ? first : 0);
    return warningsFor(store);
  };
  EXPECT_EQ(withFirstLogWeight(1), "");
  EXPECT_THAT(withFirstLogWeight(20),
              HasSubstr("1000 draws are worth about 1\n"));
}

} // namespace
