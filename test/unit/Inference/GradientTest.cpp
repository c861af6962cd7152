// The mean of the gradient estimator, against the ELBO summed over all traces.

#include "TestModel.h"

#include "Variational/Gradient.h"

#include <gtest/gtest.h>

namespace ppl::runtime {
namespace {

/// Goes through every trace of a model of finite ints, like an odometer.
class Enumerator : SamplingCallback {
public:
  explicit Enumerator(GradientEstimator &estimator)
      : estimator(estimator),
        trace(estimator.trace.model, estimator.trace.program) {
    trace.setCallback(this);
    trace.wantAllAddresses();
  }

  /// With `only`, leaves out the entropy of all other factors.
  double elbo(const VariationalFactor *only) {
    double total = 0;
    entropyOf = only;
    do {
      depth = 0;
      logQ = subtracted = 0;
      EXPECT_EQ(trace.restart(), Outcome::Complete);
      total += std::exp(logQ) * (trace.logDensity().total() - subtracted);
      while (!digits.empty() && ++digits.back().first == digits.back().second)
        digits.pop_back();
    } while (!digits.empty());
    return total;
  }

private:
  Word draw(int64_t statement, const Parameters &parameters,
            const Text *address) override {
    Support support =
        trace.statement(statement).distribution->support(parameters);
    if (depth == digits.size())
      digits.emplace_back(0, support.last - support.first + 1);
    int64_t digit = digits[depth++].first;
    for (const VariationalFactor &factor : estimator.factors) {
      if (factor.address != address || !factor.family->fits(support))
        continue;
      const std::vector<double> &logits = factor.family->parameters;
      double sum = 0;
      for (double logit : logits)
        sum += std::exp(logit);
      double term = logits[digit] - std::log(sum);
      logQ += term;
      subtracted += !entropyOf || entropyOf == &factor ? term : 0;
    }
    return support.first + digit;
  }

  GradientEstimator &estimator;
  Trace trace;
  /// The choice at each site, and how many there are.
  std::vector<std::pair<int64_t, int64_t>> digits;
  size_t depth = 0;
  double logQ = 0;
  double subtracted = 0;
  const VariationalFactor *entropyOf = nullptr;
};

struct Errors {
  double fromExact = 0;
  /// From the mean of an estimator that subtracts log q only at its own site.
  double fromBiased = 0;
};

Errors measure(TestModel &model) {
  constexpr int estimates = 20'000;
  constexpr double proposal = 1e-5;
  GradientEstimator estimator(*model.model, model.settings);
  for (int i = 0; i < 300; ++i)
    estimator.estimate();
  Random random(2);
  std::vector<std::vector<Mean>> means;
  for (VariationalFactor &factor : estimator.factors) {
    for (double &logit : factor.family->parameters)
      logit = 0.7 * random.normal();
    factor.family->refresh();
    means.emplace_back(factor.family->parameters.size());
  }
  for (int i = 0; i < estimates; ++i) {
    estimator.estimate();
    for (size_t index = 0; index < means.size(); ++index) {
      const std::vector<double> &gradient = estimator.factors[index].gradient;
      for (size_t k = 0; k < means[index].size(); ++k)
        means[index][k].add(gradient.empty() ? 0 : gradient[k]);
    }
  }

  Enumerator enumerator(estimator);
  Errors errors;
  for (size_t index = 0; index < means.size(); ++index) {
    VariationalFactor &factor = estimator.factors[index];
    for (size_t k = 0; means[index].size() > 1 && k < means[index].size();
         ++k) {
      auto errorsFrom = [&](const VariationalFactor *only) {
        double before = enumerator.elbo(only);
        factor.family->parameters[k] += proposal;
        double derivative = (enumerator.elbo(only) - before) / proposal;
        factor.family->parameters[k] -= proposal;
        return means[index][k].standardErrorsFrom(derivative);
      };
      errors.fromExact = std::max(errors.fromExact, errorsFrom(nullptr));
      errors.fromBiased = std::max(errors.fromBiased, errorsFrom(&factor));
    }
  }
  return errors;
}

struct Case {
  const char *name;
  const char *source;
};

std::ostream &operator<<(std::ostream &out, const Case &each) {
  return out << each.name;
}

class Gradient : public testing::TestWithParam<Case> {};

TEST_P(Gradient, IsUnbiased) {
  TestModel model(GetParam().source,
                  {.method = Method::Bbvi, .gradientSamples = 10});
  for (bool usesBaseline : {true, false}) {
    model.settings.usesBaseline = usesBaseline;
    Errors errors = measure(model);
    EXPECT_LT(errors.fromExact, allowedErrors);
    EXPECT_GT(errors.fromBiased, allowedErrors);
  }
}

constexpr Case cases[] = {{"Branch", R"(
a = sample("a", Bernoulli(0.3))
other = sample("other", Bernoulli(0.6))
mean = 0.0
if a then
    mean = sample("b", Categorical([1, 2, 3, 4]))
c = sample("c", Bernoulli(logistic(mean - other)))
sample("y", Normal(c + mean, 2), observed=1)
)"},
                          {"WhileLoop", R"(
count = 0; total = 0
while count < 3 and sample("more_" + count, Bernoulli(0.5)) do
    count += 1
    total += sample("x_" + count, DiscreteUniform(0, 2))
sample("y", Normal(total, 2), observed=2)
)"},
                          {"CountedLoopAndArray", R"(
n = sample("n", DiscreteUniform(1, 3))
xs = [sample("x_" + i, Bernoulli(0.2)) for i in 1:n]
state = 0
for i in 1:n do
    state = sample("s_" + i, Bernoulli(state + xs[i] > 0 ? 0.9 : 0.4))
    sample("y_" + i, Normal(state, 1), observed=i / 2)
)"},
                          {"ComputedAddress", R"(
a = sample("a", DiscreteUniform(1, 3))
b = sample("b_" + a, Categorical([1, 2, 5]))
c = sample("c_" + (b % 2), DiscreteUniform(1, 4))
sample("y", Normal(b + c, 2), observed=3)
)"},
                          {"SupportFollowsParent", R"(
a = sample("a", DiscreteUniform(1, 3))
b = sample("b", DiscreteUniform(0, a))
c = sample("c", Binomial(b, 0.3))
sample("y", Normal(c, 1), observed=1)
)"},
                          {"RaggedRows", R"(
rows = [[1, 2], [1, 2, 3, 4], [3, 1]]
b = sample("b", Categorical(rows[sample("a", DiscreteUniform(1, 3))]))
sample("y", Normal(b, 1), observed=2)
)"}};

INSTANTIATE_TEST_SUITE_P(Bbvi, Gradient, testing::ValuesIn(cases),
                         testing::PrintToStringParamName());

} // namespace
} // namespace ppl::runtime
