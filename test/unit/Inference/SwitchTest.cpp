// A chain that does not cross between the values of an int must say so, unless
// the other values have no mass.

#include "Moments.h"

namespace ppl::runtime {
namespace {

/// Each run has one chain. That can miss a rare structure, so some tests ask
/// only that most runs warn.
int countWarnedRuns(const std::string &source, uint64_t seedCount = 4) {
  TestModel model(source, {});
  int warned = 0;
  for (; model.settings.seed < seedCount; ++model.settings.seed)
    warned += !model.infer().warnings.empty();
  return warned;
}

// In these the two sides fit alike and have the same mass. `#` stands for the
// prior of their latents.
constexpr const char *rareSide = R"(
side = sample("side", Bernoulli(0.0005))
factor(side * log(1999))
x = [sample("x_" + side + "_" + j, #) for j in 1:4]
sample("y", DiagNormal(x, 0.1), observed=[1, 2, 3, 4])
)",
                     *sharedLatents = R"(
side = sample("side", Bernoulli(0.5))
x = [[sample("x_" + k + "_" + j, #) for j in 1:3] for k in 1:2]
sample("y", DiagNormal(x[side + 1], 0.1), observed=[1, 2, 3])
)",
                     *distantValue = R"(
k = sample("k", Categorical([1, 0, 0, 0, 0, 0, 0, 0, 0, 0.0001]))
factor(k == 10 ? log(10000) : 0)
x = [sample("x_" + k + "_" + j, #) for j in 1:4]
sample("y", DiagNormal(x, 0.1), observed=[1, 2, 3, 4])
record("side", k == 10)
)";

std::string withPrior(std::string source, const char *prior) {
  return source.replace(source.find('#'), 1, prior);
}

/// No jump can refit ints, so a chain stays on its side.
constexpr const char *wideInts = "DiscreteUniform(-10000, 10000)";

TEST(Switch, WarnsWhenEachSideHoldsTheChain) {
  EXPECT_EQ(countWarnedRuns(withPrior(rareSide, wideInts)), 4);
  EXPECT_EQ(countWarnedRuns(withPrior(sharedLatents, wideInts)), 4);
}

TEST(Switch, TriesValuesBeyondTheNeighbours) {
  EXPECT_EQ(countWarnedRuns(withPrior(distantValue, wideInts)), 4);
}

TEST(Switch, TriesAThirdValueInALoop) {
  EXPECT_GE(countWarnedRuns(withPrior(R"(
for g in 1:2 do
    k = sample("k_" + g, Categorical([1, 1, 0.0002]))
    x = [sample("x_" + g + "_" + j + "_" + (k == 3), #) for j in 1:4]
    sample("y_" + g, DiagNormal(x, 0.1), observed=[1, 2, 3, 4])
    factor(k == 3 ? log(10000) : 0)
)",
                                      wideInts)),
            3);
}

TEST(Switch, SeesARealCrossAThreshold) {
  for (const char *side : {R"(sample("u", Uniform(0, 1)) < 0.0005)",
                           R"(floor(sample("u", Normal(0, 1)) - 3.2905) >= 0)"})
    for (std::string source : {rareSide, sharedLatents})
      EXPECT_EQ(
          countWarnedRuns(withPrior(
              source.replace(
                  0, source.find("))") + 2,
                  std::string("side = ") + side + " ? 1 : 0" +
                      (source == rareSide ? "" : "\nfactor(side * log(1999))")),
              wideInts)),
          4)
          << source;
}

TEST(Switch, SeesAnyConditionThatChangesTheStructure) {
  for (const char *side :
       {R"(sample("u", Normal(0, 1)) + sample("v", Normal(0, 1)) > 4.07)",
        R"(abs(sample("u", Uniform(0, 1)) - 0.3) < 0.001)",
        R"(sample("u", DiagNormal([0, 0], 1))[2] > 2.88)",
        R"(sample("u", DiscreteUniform(1, 500)) == 77)"})
    EXPECT_GE(countWarnedRuns(std::string("side = ") + side + R"(
factor(side ? log(499) : 0)
x = [sample("x_" + side + "_" + j, Normal(0, 1000)) for j in 1:4]
sample("y", DiagNormal(x, 0.1), observed=[1, 2, 3, 4])
)",
                              20),
              13)
        << side;
}

TEST(Switch, WarnsWhenItFindsNoTraceForAValueThatHasOne) {
  EXPECT_EQ(countWarnedRuns(R"(
side = sample("side", Bernoulli(0.002))
factor(side * log(499))
x = sample("x", DiagNormal(fill(0, 3), 100))
for j in 1:3 do
    if side then sample("y_" + j, Uniform(x[j] - 1e-5, x[j] + 1e-5), observed=j)
    else sample("y_" + j, Normal(0, 100), observed=j)
)"),
            4);
}

TEST(Switch, IsSilentAtAThresholdWithNoMassBeyondIt) {
  EXPECT_EQ(countWarnedRuns(R"(
cut = sample("cut", Uniform(0, 40))
low = sample("low", Normal(0, 5))
factor(low < 1 ? 0 : -inf)
for i in 1:40 do sample("y" + i, Normal(i < cut ? low : 3, 1), observed=3 * (i > 20) + sin(i))
)"),
            0);
}

TEST(Switch, IsSilentWhenRefittingCarriesTheChainAcross) {
  for (const char *source : {rareSide, sharedLatents, distantValue}) {
    TestModel model(withPrior(source, "Normal(0, 1e4)"), {});
    EXPECT_TRUE(model.infer().warnings.empty());
    expectPosterior(model, "side", {0.5, 0.5});
  }
}

TEST(Switch, IsSilentWhenTheOtherSideHasNoMass) {
  EXPECT_EQ(countWarnedRuns(R"(
level = sample("level", Normal(0, 1e3))
slope = sample("has_slope", Bernoulli(0.5)) ? sample("slope", Normal(0, 30)) : 0
for i in 1:20 do sample("y" + i, Normal(level + slope * i, 0.1), observed=i)
)"),
            0);
  EXPECT_EQ(countWarnedRuns(R"(
means = [sample("mu" + k, Normal(20 * k, 3)) for k in 1:2]
for i in 1:60 do
    z = sample("z" + i, Categorical([1, 1]))
    sample("y" + i, Normal(means[z], 1), observed=20 + 20 * (i % 2) + sin(i))
)"),
            0);
}

} // namespace
} // namespace ppl::runtime
