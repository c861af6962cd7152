// The kernels of single sites, of the smooth latents and of components.

#include "Experiment.h"

#include "Kernels/Gibbs.h"
#include "Kernels/TransDimensional.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

/// `x` has this prior, and `y`, a real made from it, is pulled toward 1.
std::string pulled(const std::string &prior, const std::string &y = "x") {
  return "b = sample(\"b\", Uniform(1, 3))\nx = sample(\"x\", " + prior +
         ")\ny = " + y + R"(
factor(-2 * (y - 1) ^ 2)
record("stat", [y, y ^ 2, y * b])
)";
}

void expectInvariant(Experiment &experiment, Kernel &&kernel) {
  experiment.expectInvariant([&](double power) {
    return kernel.step(experiment.chain, {.power = power, .repeats = 3})
        .accepted;
  });
}

struct Case {
  const char *name;
  const char *prior;
  const char *y;
};

std::ostream &operator<<(std::ostream &out, const Case &each) {
  return out << each.name;
}

class EachSupport : public testing::TestWithParam<Case> {
protected:
  Experiment experiment{pulled(GetParam().prior, GetParam().y)};
};

TEST_P(EachSupport, Slice) {
  experiment.expectInvariant(
      experiment.kernelAlone(Part::Slice, {Part::Gibbs}));
}

TEST_P(EachSupport, RandomWalk) {
  expectInvariant(experiment,
                  TransDimensional(experiment.model.statementOf("x"),
                                   std::make_shared<Width>()));
}

INSTANTIATE_TEST_SUITE_P(
    Kernel, EachSupport,
    testing::Values(Case{"Real", "Normal(0, b)", "x"},
                    Case{"Positive", "Gamma(0.5, b)", "x"},
                    Case{"Interval", "Uniform(-b, b)", "x"},
                    Case{"Count", "Poisson(b + 2)", "x / 2"},
                    Case{"Finite", "DiscreteUniform(-1, 6)", "x / 2"},
                    Case{"Vector", "DiagNormal([0, b], 1)", "x[1] - x[2]"},
                    Case{"Simplex", "Dirichlet([0.5, b, 2])", "2 * x[1]"},
                    Case{"Composition", "Multinomial(6, [1, b, 2])",
                         "x[3] / 2"}),
    testing::PrintToStringParamName());

TEST(Kernel, GibbsOverAllValuesOrARunOfThem) {
  for (const char *prior : {"Bernoulli(1 / b)", "Categorical([1, 0, b, 2])",
                            "DiscreteUniform(-3, 7)"}) {
    Experiment experiment(pulled(prior, "x * 0.7"));
    expectInvariant(experiment, Gibbs(experiment.model.statementOf("x"), 4));
  }
}

constexpr const char *walk = R"(
position = 0.0; steps = 0
while position < 1 and steps < 6 do
    steps += 1
    position += sample("step_" + steps, Uniform(-0.5, 1))
factor(-(steps - 2) ^ 2 / 2)
record("stat", [steps, position])
)";

TEST(Kernel, SweepOfATraceThatChangesLength) {
  Experiment experiment(walk);
  experiment.expectInvariant(experiment.kernelAlone(Part::TransDimensional));
}

TEST(Kernel, Redraw) {
  constexpr const char *disjoint = R"(
k = sample("k", Poisson(2))
x = k % 2 ? sample("x", Uniform(k, k + 1)) : sample("x", Uniform(-1, 0))
factor(-(sample("z", Normal(x, 1)) - 1) ^ 2 / 2)
record("stat", [k, x, x ^ 2])
)";
  for (const char *source : {walk, disjoint}) {
    Experiment experiment(source);
    experiment.expectInvariant(experiment.kernelAlone(Part::Redraw));
  }
}

/// NUTS alone, with a metric and a centring that are fitted to exact draws.
void expectNutsInvariant(const std::string &source, bool sums = false) {
  Experiment experiment(source);
  experiment.trials = 15'000;
  experiment.plantsInDraws = true;
  ASSERT_EQ(assignKernels(experiment.chain, {}).plan.summed.empty(), !sums);
  experiment.expectInvariant(experiment.kernelAlone(Part::Nuts, {Part::Slice}));
}

TEST(Kernel, NutsOnEachSupport) {
  expectNutsInvariant(R"(
s = sample("s", Exponential(1))
w = sample("w", Dirichlet([1, 2, 3]))
L = sample("L", LKJCholesky(3, 2))
p = sample("p", Beta(2, 1))
low = sample("low", Truncated(Normal(0, 1), -inf, 0.5))
factor(-(s + w[1] + L[2][1] - L[3][2] + p + low) ^ 2)
record("stat", [s, s ^ 2, w[1], w[3], L[2][1], L[3][2], L[3][3], p, low, low ^ 2])
)");
}

TEST(Kernel, NutsWithLatentBoundsAndScales) {
  expectNutsInvariant(R"(
k = sample("k", Bernoulli(0.4))
a = sample("a", Normal(k, 1))
s = sample("s", HalfNormal(1))
u = sample("u", Uniform(a, a + s))
t = sample("t", Truncated(Gamma(2, 1), s, inf))
c = sample("c", DiagNormal([a, 0], s))
g = [sample("g_" + j, LogNormal(a / 2, s / 2)) for j in 1:2]
factor(-(c[1] - 1) ^ 2 - (u + t + log(g[1]) - 2) ^ 2 / 2)
record("stat", [a, a * k, s, s ^ 2, u, t, c[1], c[2] ^ 2, log(g[1]), log(g[2]) ^ 2])
)");
}

TEST(Kernel, NutsAtHardConstraintsAndJumps) {
  expectNutsInvariant(R"(
a = sample("a", Normal(0, 1))
b = sample("b", Normal(0, 1))
factor(a < b + 0.5 ? -(a - 1) ^ 2 - (b > 1) : -inf)
record("stat", [a, b, a * b, b > 1])
)");
}

TEST(Kernel, NutsWithLabelsSummedOut) {
  expectNutsInvariant(R"(
w = sample("w", Beta(2, 2))
m = [sample("m_" + k, Normal(k, 1)) for k in 1:2]
z = [sample("z_" + i, Categorical([w, 1 - w])) for i in 1:3]
for i in 1:3 do
    if z[i] == 1 then factor(-(m[1] - i) ^ 2 / 2 - 0.3)
    else factor(-(m[z[i]] - 1) ^ 2 / 4)
record("stat", [w, m[1], m[2], z[1], z[3], z[1] * z[2], z[3] * m[1], z[1] * w])
)",
                      /*sums=*/true);
}

TEST(Kernel, NutsWithAChainSummedOut) {
  expectNutsInvariant(R"(
stay = sample("stay", Beta(3, 1))
m = sample("m", Normal(0, 1))
z = 0
zs = []
for t in 1:4 do
    z = sample("z_" + t, Bernoulli(z ? stay : 1 - stay))
    factor(-(z * m - t / 3) ^ 2 / 2)
    zs = append(zs, z)
record("stat", [stay, m, zs[1], zs[4], zs[2] * zs[3], zs[4] * m, zs[1] * stay])
)",
                      /*sums=*/true);
}

/// Every growth, with components that are not exchangeable.
constexpr const char *mixture = R"(
K = sample("K", Poisson(1.5)) + 1
w = sample("w", Dirichlet([1 + 1 / k for k in 1:K]))
shifts = sample("shifts", DiagNormal(fill(0.0, K), 0.5))
means = [sample("mu_" + k, Normal(k / 4, 1)) for k in 1:K]
scales = [sample("s_" + k, Gamma(3, 3)) for k in 1:K]
signs = [sample("sign_" + k, Bernoulli(0.3)) for k in 1:K]
total = 0.0
for i in 1:3 do
    z = sample("z_" + i, Categorical(w))
    total += (means[z] + shifts[z] + signs[z] * scales[z] - i / 2) ^ 2
factor(-total / 3)
record("stat", [K, K ^ 2, total, w[1], w[K], means[K], scales[1], shifts[K] ^ 2,
                sum(signs), sum(scales)])
)";

TEST(Kernel, SplitMerge) {
  Experiment experiment(mixture);
  experiment.trials = 15'000;
  experiment.expectInvariant(experiment.kernelAlone(Part::SplitMerge));
}

TEST(Kernel, WholePlanAfterWarmUp) {
  Experiment experiment(mixture);
  experiment.trials = 2000;
  experiment.plantsInDraws = true;
  experiment.expectInvariant(experiment.wholePlan());
}

} // namespace
} // namespace ppl::runtime
