#include "Fixtures.h"

#include <set>

using namespace ppl::runtime;

namespace {

double uniformCdf(double x) { return x; }

/// Cells of width 1/8 out to 4.5, well into the ziggurat's tail, and the rest.
testing::AssertionResult isNormal(double (*alter)(double)) {
  constexpr int side = 37;
  Reals counts(2 * side), shares;
  Random random(1);
  for (int i = 0; i < 10'000'000; ++i) {
    int cell = side + static_cast<int>(std::floor(8 * alter(random.normal())));
    ++counts[std::clamp(cell, 0, 2 * side - 1)];
  }
  double below = 0;
  for (int edge = 1 - side; edge <= side; ++edge) {
    double upTo = edge == side ? 1 : normalCdf(0, 8)(edge);
    shares.push_back(upTo - below);
    below = upTo;
  }
  return fitsShares(counts, shares);
}

TEST(Random, NormalIsRightIntoBothTails) {
  EXPECT_TRUE(isNormal([](double x) { return x; }));
  EXPECT_FALSE(isNormal([](double x) { return x < -4 ? -x : x; }));
  EXPECT_FALSE(isNormal([](double x) { return x * 1.005; }));
}

TEST(Random, BelowHasNoBiasForAHugeCount) {
  // Without rejection, multiples of 3 would get half of the draws.
  constexpr uint64_t count = uint64_t{3} << 62;
  Reals counts(3), biased(3), thirds(3, 1.0 / 3);
  Random random(1);
  for (int i = 0; i < 10'000; ++i) {
    ++counts[random.below(count) % 3];
    ++biased[(__uint128_t{random.next()} * count >> 64) % 3];
  }
  EXPECT_TRUE(fitsShares(counts, thirds));
  EXPECT_FALSE(fitsShares(biased, thirds));
}

TEST(Random, LogGammaReachesWhereGammaUnderflows) {
  // So far below 0, P(log X <= x) is exp(shape * x) to many digits.
  auto cdf = [](double x) { return std::exp(1e-9 * x); };
  EXPECT_TRUE(follows([](Random &r) { return r.logGamma(1e-9); }, cdf));
  EXPECT_FALSE(follows([](Random &r) { return r.logGamma(1.1e-9); }, cdf));
  EXPECT_TRUE(follows([](Random &r) { return std::exp(r.logGamma(2.5)); },
                      gammaCdf(2.5, 1)));
}

TEST(Random, ASeedAndAStreamFixTheNumbers) {
  std::set<uint64_t> firsts;
  for (uint64_t seed = 0; seed < 100; ++seed)
    for (uint64_t stream = 0; stream < 100; ++stream)
      firsts.insert(Random(seed, stream).next());
  EXPECT_EQ(firsts.size(), 10'000u);
  EXPECT_EQ(Random(7, 3).normal(), Random(7, 3).normal());
}

TEST(Random, NeighbouringSeedsAndStreamsStartAnywhere) {
  uint64_t n = 0;
  EXPECT_TRUE(
      follows([&](Random &) { return Random(n++).uniform(); }, uniformCdf));
  EXPECT_TRUE(
      follows([&](Random &) { return Random(1, n++).uniform(); }, uniformCdf));
}

testing::AssertionResult areIndependent(Random first, Random second) {
  Reals counts(256);
  for (int i = 0; i < 100'000; ++i)
    ++counts[16 * first.below(16) + second.below(16)];
  return fitsShares(counts, Reals(256, 1.0 / 256));
}

TEST(Random, StreamsAreIndependent) {
  EXPECT_TRUE(areIndependent(Random(1, 0), Random(1, 1)));
  EXPECT_TRUE(areIndependent(Random(1, 0), Random(2, 0)));
  EXPECT_TRUE(areIndependent(Random(1, 2), Random(2, 1)));
  EXPECT_FALSE(areIndependent(Random(1, 2), Random(1, 2)));
}

} // namespace
