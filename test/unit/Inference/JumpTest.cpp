// The kernels that change a trace's structure, or replace a whole path.

#include "Experiment.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

void expectRefitInvariant(const std::string &source) {
  Experiment experiment(source);
  experiment.trials = 40'000;
  experiment.expectInvariant(experiment.kernelAlone(Part::Refit));
}

TEST(Refit, BetweenModelsOfDifferentSizes) {
  expectRefitInvariant(R"(
m = sample("m", Categorical([1, 2, 1]))
s = sample("s", Gamma(2, 2))
if m == 1 then fit = s
elif m == 2 then fit = sample("a", Normal(0, s)) + sample("p", Beta(2, 3))
else fit = sample("w", Dirichlet([1, 2, 3]))[1] * sample("e", Exponential(0.5))
factor(-2 * (fit - 1) ^ 2)
record("stat", [m == 1, m == 2, s, fit, fit ^ 2, s * m])
)");
}

TEST(Refit, InclusionsInBothForms) {
  expectRefitInvariant(R"(
b = fill(0.0, 3)
used = [sample("in_" + j, Bernoulli(0.4)) for j in 1:3]
for j in 1:3 do
    if used[j] then b[j] = sample("b_" + j, Normal(0, j))
last = sample("on", Bernoulli(0.5)) * sample("c", Normal(0, 1))
factor(-(b[1] + b[2] + last - 1) ^ 2 - (b[2] - b[3]) ^ 2 / 2)
record("stat", [used[1], used[2], used[3], used[1] * used[2], b[1], b[3] ^ 2, last])
)");
}

TEST(Refit, ACountOfReals) {
  expectRefitInvariant(R"(
k = sample("k", Poisson(2))
total = sum([sample("x_" + j, Exponential(j)) for j in 1:k])
factor(-(total - 1) ^ 2)
record("stat", [k, k == 0, total])
)");
}

TEST(Clusters, KeepTheirParameters) {
  Experiment experiment(R"(
counts = []; means = []; zs = []
for i in 1:5 do
    z = sample("z_" + i, Categorical(append(counts, 1.5)))
    if z > len(counts) then
        counts = append(counts, 0)
        means = append(means, sample("mean_" + z, Normal(0, sample("s_" + z, Gamma(3, 3)))))
    counts[z] += 1
    zs = append(zs, z)
    factor(-(means[z] - (i % 3 - 1)) ^ 2)
record("stat", [len(counts), len(counts) ^ 2, counts[1], zs[2], zs[5], zs[1] == zs[4], means[1],
                means[zs[5]] ^ 2, sum([(means[zs[i]] - (i % 3 - 1)) ^ 2 for i in 1:5])])
)");
  experiment.trials = 12'000;
  experiment.expectInvariant(experiment.kernelAlone(Part::Clusters));
}

void expectSplitMergeInvariant(const std::string &source) {
  Experiment experiment(source);
  experiment.trials = 10'000;
  experiment.expectInvariant(experiment.kernelAlone(Part::SplitMerge));
}

TEST(SplitMerge, ChangePoints) {
  for (
      const std::string positions :
      {R"(s = sort([sample("s_" + j, Uniform(0, 1)) for j in 1:k]))",
       R"(s = sort([sample("s_" + j, DiscreteUniform(1, 5)) / 6 for j in 1:k]))",
       R"(s = [sample("s_" + j, Beta(2, 1)) for j in 1:k]
for j in 2:k do factor(s[j - 1] < s[j] ? 0 : -inf))"})
    expectSplitMergeInvariant("k = sample(\"k\", Poisson(1.5))\n" + positions +
                              R"(
edges = append(s, 1.0)
h = [sample("h_" + j, Gamma(2, 2)) for j in 1:k + 1]
start = 0.0
misfit = 0.0
for j in 1:k + 1 do
    misfit += (edges[j] - start) * (h[j] - start - edges[j]) ^ 2
    start = edges[j]
factor(-3 * misfit)
record("stat", [k, k ^ 2, edges[1], h[1], h[k + 1], misfit])
)");
}

TEST(SplitMerge, InAnOrderedList) {
  expectSplitMergeInvariant(R"(
k = sample("k", Poisson(1.5)) + 1
gaps = sample("gaps", Dirichlet(fill(2.0, k)))
h = [sample("h_" + j, Gamma(2, 2)) for j in 1:k]
start = 0.0
for j in 1:k do
    factor(-3 * gaps[j] * (h[j] - 2 * start - gaps[j]) ^ 2)
    start += gaps[j]
record("stat", [k, k ^ 2, gaps[1], gaps[k], h[1], h[k]])
)");
}

void expectParticlesInvariant(const std::string &source) {
  Experiment experiment(source);
  experiment.trials = 3000;
  experiment.plantsInDraws = true;
  experiment.expectInvariant(experiment.kernelAlone(Part::Particles));
}

TEST(Particles, APathOfCountsWithItsParameters) {
  expectParticlesInvariant(R"(
rate = sample("rate", Gamma(2, 1))
p = sample("p", Uniform(0, 1))
n = 2
for t in 1:3 do
    n = sample("born_" + t, Poisson(rate)) + sample("kept_" + t, Binomial(n, p))
    factor(-(n - t) ^ 2 / 3)
record("stat", [rate, log(rate), p, n, n * p, (n - 3) ^ 2])
)");
}

TEST(Particles, ATreeUnderHardConstraints) {
  expectParticlesInvariant(R"(
def leaves(path, depth)
    factor(depth < 4 ? -0.2 : -inf)
    if not sample(path, Bernoulli(0.45)) then return 1
    return leaves(path + "L", depth + 1) + leaves(path + "R", depth + 1)

n = leaves("r", 1)
factor(n > 1 ? -abs(n - 4) : -inf)
record("stat", [n, n == 2, n == 4])
)");
}

} // namespace
} // namespace ppl::runtime
