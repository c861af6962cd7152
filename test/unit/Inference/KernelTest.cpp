// The kernels of single sites, of the smooth latents and of components.

#include "Experiment.h"

#include "Kernels/Carry.h"
#include "Kernels/SiteMoves.h"
#include "Kernels/SplitMerge.h"
#include "Kernels/Sweeper.h"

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

void sliceAllElements(Transition &transition, Site site) {
  Width width;
  for (int64_t i = 0; i < lengthOf(transition.trace(), site); ++i)
    sliceSite(transition, site, i, width);
}

void takeStep(Transition &transition, Site site) {
  Width width;
  stepSite(transition, site, width);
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
  experiment.expectInvariant(experiment.atSites("x", sliceAllElements));
}

TEST_P(EachSupport, Step) {
  experiment.expectInvariant(experiment.atSites("x", takeStep));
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

TEST(Kernel, Enumeration) {
  for (const char *prior : {"Bernoulli(1 / b)", "Categorical([1, 0, b, 2])"}) {
    Experiment experiment(pulled(prior, "x * 0.7"));
    experiment.expectInvariant(
        experiment.atSites("x", [](Transition &transition, Site site) {
          ASSERT_TRUE(enumerate(transition, site, 32));
        }));
  }
}

TEST(Kernel, FittedMarginal) {
  for (auto [prior, y] :
       {std::pair("Gamma(2, b)", "x"), {"DiagNormal([b, 0], 1)", "x[1]"}}) {
    Experiment experiment(pulled(prior, y));
    experiment.expectInvariant(
        experiment.atSites("x", [](Transition &transition, Site site) {
          Marginal{.mean = 0.5, .variance = 1, .count = 100}.move(transition,
                                                                  site, 0);
        }));
  }
}

TEST(Kernel, SliceAroundPrior) {
  Experiment experiment(
      pulled("MvNormal([b, 0], [[1, 0.8], [0.8, 2]])", "x[1] + x[2]"));
  experiment.expectInvariant(experiment.atSites("x", sliceAroundPrior));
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
  experiment.expectInvariant(experiment.atSites("step_*", takeStep));
  experiment.expectInvariant(experiment.atSites("step_*", proposeAfresh));
}

TEST(Kernel, Redraw) {
  constexpr const char *disjoint = R"(
k = sample("k", Poisson(2))
x = k % 2 ? sample("x", Uniform(k, k + 1)) : sample("x", Uniform(-1, 0))
factor(-(sample("z", Normal(x, 1)) - 1) ^ 2 / 2)
record("stat", [k, x, x ^ 2])
)";
  for (auto [source, address] : {std::pair(walk, "step_*"), {disjoint, "k"}}) {
    Experiment experiment(source);
    int64_t statement = experiment.model.statementOf(address);
    for (bool isTransitive : {false, true})
      experiment.expectInvariant([&](Transition &transition) {
        redraw(transition, statement,
               dependentsOf(experiment.model.description, statement,
                            isTransitive));
      });
  }
}

/// NUTS alone, with a metric and a centring that are fitted to exact draws.
void expectNutsInvariant(const std::string &source,
                         const std::string &flavour = "free") {
  Experiment experiment(source);
  experiment.trials = 10'000;
  experiment.ignoresPower = true;
  ChainState &chain = experiment.chain;
  SiteValues values;
  readSiteValues(chain.trace, values);
  const GradientProgram *program =
      experiment.model.description.gradientProgram(flavour);
  ASSERT_TRUE(program);
  Hamiltonian hamiltonian(chain.trace, *program, values);
  for (int window = 0; window < 3; ++window) {
    for (int draw = 0; draw < 100; ++draw) {
      experiment.drawExactly();
      ASSERT_TRUE(hamiltonian.locate(chain));
      hamiltonian.remember();
    }
    hamiltonian.fit({.chain = chain, .progress = 0.2 * window});
  }
  experiment.expectInvariant([&](Transition &transition) {
    if (hamiltonian.locate(chain))
      experiment.statistics.accepted += hamiltonian.move(transition).hasMoved;
  });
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
                      "summed");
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
                      "summed");
}

TEST(Kernel, Carry) {
  Experiment experiment(R"(
s = sample("s", Gamma(2, 2))
x = 0.0
for t in 1:2 do
    x = sample("x_" + t, Normal(x / 2, s))
v = sample("v", MvNormal([s, 0], [[1 + s, s], [s, 2 + s]]))
e = sample("e", Exponential(s)) * sample("l", LogNormal(s, 0.2))
g = sample("g", Gamma(1 + s, 1))
factor(-(x - 1) ^ 2 - (v[1] - 3) ^ 2 / 2 - e / 10)
record("stat", [s, s ^ 2, x, v[1], v[2] ^ 2, e, g])
)");
  std::optional<Carry> carry = Carry::plan(experiment.chain.trace, 0);
  ASSERT_TRUE(carry);
  experiment.expectInvariant(
      experiment.atSites("s", [&](Transition &transition, Site site) {
        Width width;
        carry->move(transition, site, width);
      }));
}

/// Every role, with components that are not exchangeable.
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
  auto layout = ComponentLayout::find(experiment.chain.trace, 0);
  ASSERT_TRUE(layout);
  EXPECT_EQ(layout->offset, 1);
  SiteKernels siteKernels(experiment.chain.trace);
  SplitMerge kernel(*layout, siteKernels);
  experiment.expectInvariant(kernel);
}

TEST(Kernel, WholeSweepAfterWarmUp) {
  Experiment experiment(mixture);
  experiment.trials = 2000;

  experiment.ignoresPower = true;
  Sweeper sweeper(experiment.chain.trace, /*usesGradients=*/true);
  for (int sweep = 0; sweep < 100; ++sweep)
    sweeper.sweep(experiment.chain, 1, sweep / 100.0);
  experiment.expectInvariant([&](Transition &transition) {
    sweeper.sweep(transition.chain, 1, 1);
    Statistics statistics;
    sweeper.addTo(statistics);
    experiment.statistics.accepted = statistics.accepted;
  });
}

} // namespace
} // namespace ppl::runtime
