// Labels and chains, however they are written. Each sum is held to one over
// every setting of the sites, by the trace's own density.

#include "TestModel.h"

#include "Gradient/SmoothState.h"
#include "State/ChainState.h"
#include "ppl/Runtime/Distributions/Functions.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

constexpr const char *preamble = R"(
ys = [0.3, -1.2, 2.5, 1.9, 0.1]
n = len(ys)
p = sample("p", Beta(2, 2))
mu = [sample("mu_" + k, Normal(0, 2)) for k in 1:2]
move = [[p, 1 - p], [0.3, 0.7]]
)";

class SummedModel {
public:
  explicit SummedModel(const std::string &body)
      : model(preamble + body, {}), run(model.makeRun()),
        chain(run, Random(1), StartKind::Prior),
        program(model.description.gradientProgram("summed")) {}

  /// The compiled density less the enumerated one is the same everywhere, and
  /// its gradient is that of its differences.
  void expectExact() {
    SmoothState state(chain.trace, *program);
    SmoothDensity &density = state.density;
    ASSERT_TRUE(state.read(chain.trace));
    Point position(density.size()), gradient = position, unused = position;
    std::optional<double> firstGap;
    for (int trial = 0; trial < 3; ++trial) {
      for (double &coordinate : position)
        coordinate = chain.trace.random.normal();
      double gap =
          density.evaluate(position, gradient) - enumerate(state, position);
      EXPECT_NEAR(gap, firstGap.value_or(gap), 1e-9);
      firstGap = gap;
      for (size_t i = 0; i < position.size(); ++i) {
        Point above = position, below = position;
        above[i] += 1e-5;
        below[i] -= 1e-5;
        EXPECT_NEAR(gradient[i],
                    (density.evaluate(above, unused) -
                     density.evaluate(below, unused)) /
                        2e-5,
                    1e-5 * (1 + std::fabs(gradient[i])));
      }
    }
  }

  TestModel model;
  Run run;
  ChainState chain;
  const GradientProgram *program;
  Word firstClass = 1;

private:
  double enumerate(SmoothState &state, Reals position) {
    Trace &trace = chain.trace;
    std::vector<Word> &labels = state.values[model.statementOf("z_*")];
    double logSum = -infinity;
    for (uint64_t setting = 0; setting >> labels.size() == 0; ++setting) {
      for (size_t site = 0; site < labels.size(); ++site)
        labels[site] = firstClass + static_cast<Word>(setting >> site & 1);
      if (state.write(trace, position)) {
        double term = trace.logDensity().total() + state.logJacobian;
        logSum =
            std::max(logSum, term) + logOnePlusExp(-std::fabs(logSum - term));
      }
      trace.discard();
    }
    return logSum;
  }
};

void expectSummed(const std::string &body, bool isChain, Word firstClass = 1) {
  SCOPED_TRACE(body);
  SummedModel summed(body);
  ASSERT_TRUE(summed.program);
  EXPECT_EQ(isChain ? summed.program->chains : summed.program->labels,
            std::vector{summed.model.statementOf("z_*")});
  summed.firstClass = firstClass;
  summed.expectExact();
}

TEST(SumOut, LabelsInTheLoopThatUsesThem) {
  expectSummed(R"(
for i in 1:n do
    z = sample("z_" + i, Categorical([p, 1 - p]))
    sample("y_" + i, Normal(mu[z], z), observed=ys[i])
)",
               /*isChain=*/false);
}

TEST(SumOut, LabelsThatChooseAmongDistributions) {
  expectSummed(R"(
for i in 1:n do
    if sample("z_" + i, Bernoulli(p)) then sample("y_" + i, Poisson(exp(mu[1])), observed=i)
    else sample("y_" + i, DiscreteUniform(0, 9), observed=i)
    sample("x_" + i, Normal(mu[2], 1), observed=ys[i])
)",
               /*isChain=*/false, 0);
}

TEST(SumOut, LabelsOfGroupsFromAnArray) {
  expectSummed(R"(
z = [sample("z_" + g, Categorical([p, 1 - p])) for g in 1:3]
group = [3, 1, 1, 2, 3]
for i in 1:n do
    sample("y_" + i, Normal(mu[z[group[i]]], 1), observed=ys[i])
)",
               /*isChain=*/false);
}

TEST(SumOut, AChainInAVariable) {
  expectSummed(R"(
weights = [0.5, 0.5]
for t in 1:n do
    z = sample("z_" + t, Categorical(weights))
    sample("y_" + t, Normal(mu[z], 1), observed=ys[t])
    weights = move[z]
)",
               /*isChain=*/true);
}

TEST(SumOut, AChainInAnArrayThatALaterLoopReads) {
  expectSummed(R"(
z = fill(0, n)
z[1] = 2
for t in 2:n do z[t] = sample("z_" + t, Categorical(move[z[t - 1]]))
for t in 1:n do sample("y_" + t, Normal(mu[z[t]], 1), observed=ys[t])
)",
               /*isChain=*/true);
}

TEST(SumOut, AChainThatIsAppendedTo) {
  expectSummed(R"(
z = []
for t in 1:n do
    z = append(z, sample("z_" + t, Categorical(t == 1 ? [1.0, 3.0] : move[z[len(z)]])))
    sample("y_" + t, Normal(mu[z[t]], 1), observed=ys[t])
)",
               /*isChain=*/true);
}

TEST(SumOut, ShortChainsWithImpossibleSteps) {
  expectSummed(R"(
for i in 1:3 do
    alive = 1
    for t in i:3 do
        alive = sample("z_" + (10 * i + t), Bernoulli(p * alive))
        sample("y_" + i + "_" + t, Bernoulli(logistic(mu[1] + mu[2]) * alive), observed=t == i)
)",
               /*isChain=*/true, 0);
}

TEST(SumOut, AChainWhoseBestPathFallsFarBehind) {
  expectSummed(R"(
z = 0
for t in 1:n do
    z = sample("z_" + t, Bernoulli(z ? 1 : p))
    factor([900, -2000, 900, 900, 0][t] * z + mu[1] * mu[2] * z)
)",
               /*isChain=*/true, 0);
}

TEST(SumOut, RefusesSitesThatAllMeet) {
  for (const char *body :
       {R"(factor(mu[1] * sum([sample("z_" + i, Bernoulli(p)) for i in 1:n])))",
        R"(
z = [sample("z_" + i, Bernoulli(p)) for i in 1:n]
for i in 3:n do factor(mu[1] * z[i] * z[i - 2]))",
        R"(
level = 0.0
for i in 1:n do
    level += mu[1] * sample("z_" + i, Bernoulli(p))
    sample("y_" + i, Normal(level, 1), observed=ys[i]))"})
    EXPECT_FALSE(SummedModel(body).program) << body;
}

} // namespace
} // namespace ppl::runtime
