// Each density against its textbook form, worked to 50 digits.

#include "Fixtures.h"

#include <boost/math/special_functions/gamma.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>

using namespace ppl::runtime;

namespace {

using Exact = boost::multiprecision::cpp_bin_float_50;
using In = const Exact &;

const Exact pi = boost::math::constants::pi<Exact>();

Exact logFactorial(In n) { return lgamma(n + 1); }
Exact logPower(In base, In power) { return power == 0 ? 0 : power * log(base); }

Exact normal(In x, In mu, In sigma) {
  return -pow((x - mu) / sigma, 2) / 2 - log(sigma * sqrt(2 * pi));
}
Exact cauchy(In x, In mu, In sigma) {
  return -log(pi * sigma * (1 + pow((x - mu) / sigma, 2)));
}

void expectForm(const Law &law, const Reals &values,
                const std::function<Exact(In)> &form) {
  for (double value : values)
    expectLogDensity(law, value, form(value).convert_to<double>());
}

/// Cancellation is worst near the mean.
Reals near(double mean, double sd, Reals others) {
  others.insert(others.end(), {mean, mean + sd, mean + 5 * sd});
  return others;
}

Reals countsNear(double mean, double variance, double most = 1e18) {
  Reals counts = near(mean, std::sqrt(variance), {0, 1, 9, 255, 256, 1e12});
  for (double &count : counts)
    count = std::fmin(std::round(count), most);
  return counts;
}

const Reals shapes = {1e-300, 0.001, 0.5, 1, 2.5, 10, 9999, 2e4, 1e9};

TEST(Density, LocationAndScaleFamilies) {
  for (double sigma : {1e-100, 0.3, 1e100}) {
    double mu = -2 * sigma;
    Reals values = near(mu, sigma, {-40 * sigma, 0, 1e30});
    expectForm({"Normal", mu, sigma}, values,
               [=](In x) { return normal(x, mu, sigma); });
    expectForm({"Laplace", mu, sigma}, values, [=](In x) {
      return -abs(x - mu) / sigma - log(Exact(2 * sigma));
    });
    values.push_back(1e200);
    expectForm({"Cauchy", mu, sigma}, values,
               [=](In x) { return cauchy(x, mu, sigma); });
    Reals positive = {0, sigma, 30 * sigma};
    expectForm({"HalfNormal", sigma}, positive,
               [=](In x) { return normal(x, 0, sigma) + std::log(2); });
    expectForm({"HalfCauchy", sigma}, positive,
               [=](In x) { return cauchy(x, 0, sigma) + std::log(2); });
    expectForm({"Exponential", 1 / sigma}, positive,
               [=](In x) { return -x / sigma - std::log(sigma); });
    expectForm({"Uniform", mu, sigma}, {mu, 0, sigma},
               [=](In) { return Exact(-std::log(3 * sigma)); });
  }
  expectForm({"LogNormal", 0.7, 1.5}, {1e-323, 1e-5, 2, 1e308},
             [](In x) { return normal(log(x), 0.7, 1.5) - log(x); });
}

TEST(Density, StudentT) {
  for (double nu : {1e-300, 0.001, 1.0, 3.0, 19.9, 20.0, 1e6, 1e15})
    expectForm({"StudentT", nu, 1, 2}, {1, 1.001, -4, 1e5, -1e140}, [=](In x) {
      Exact n = nu;
      return lgamma((n + 1) / 2) - lgamma(n / 2) - log(2 * sqrt(n * pi)) -
             (n + 1) / 2 * log(1 + pow((x - 1) / 2, 2) / n);
    });
}

TEST(Density, GammaAndInverseGamma) {
  for (double shape : shapes)
    for (double rate : {0.001, 7.0}) {
      Exact a = shape, constant = logPower(rate, a) - lgamma(a);
      Reals values =
          near(shape / rate, std::sqrt(shape) / rate, {1e-300, 0.5, 1e290});
      expectForm({"Gamma", shape, rate}, values, [&](In x) {
        return constant + logPower(x, a - 1) - rate * x;
      });
      for (double &value : values)
        value = 1 / value;
      expectForm({"InverseGamma", shape, rate}, values, [&](In x) {
        return constant - logPower(x, a + 1) - rate / x;
      });
    }
}

TEST(Density, Beta) {
  for (double a : shapes)
    for (double b : {0.001, 1.0, 3.0, 3e4, 3e9}) {
      Exact constant =
          lgamma(Exact(a) + b) - lgamma(Exact(a)) - lgamma(Exact(b));
      double mean = std::clamp(a / (a + b), 1e-300, 0.999999);
      expectForm({"Beta", a, b},
                 {1e-300, 0.3, mean, mean * 0.9999, 1 - 0x1p-52}, [&](In x) {
                   return constant + logPower(x, Exact(a) - 1) +
                          logPower(1 - x, Exact(b) - 1);
                 });
    }
}

TEST(Density, Trials) {
  for (double p : {1e-300, 1e-9, 0.3, 1 - 1e-12}) {
    auto successes = [=](In x, In n) {
      return logPower(p, x) + logPower(1 - Exact(p), n - x);
    };
    expectForm({"Bernoulli", p}, {0, 1}, [&](In x) { return successes(x, 1); });
    expectForm({"Geometric", p}, {0, 1, 1e9, 1e18},
               [&](In x) { return successes(1, x + 1); });
    for (double n : {0.0, 1.0, 255.0, 256.0, 1e4, 1e9})
      expectForm({"Binomial", n, p}, countsNear(n * p, n * p * (1 - p), n),
                 [&](In x) {
                   return logFactorial(n) - logFactorial(x) -
                          logFactorial(n - x) + successes(x, n);
                 });
  }
  for (double logit : {-800.0, -30.0, 0.0, 1.5, 800.0})
    expectForm({"BernoulliLogit", logit}, {0, 1},
               [=](In x) { return x * logit - log(1 + exp(Exact(logit))); });
}

TEST(Density, Counts) {
  for (double mean : {1e-100, 0.4, 250.0, 1e5, 1e9}) {
    expectForm({"Poisson", mean}, countsNear(mean, mean), [=](In x) {
      return logPower(mean, x) - mean - logFactorial(x);
    });
    for (double phi : {1e-100, 0.001, 2.0, 10.0, 1e4, 1e15}) {
      Exact r = phi, total = r + mean;
      Exact constant = logPower(r / total, r) - lgamma(r);
      expectForm({"NegativeBinomial", mean, phi},
                 countsNear(mean, mean + mean * mean / phi), [&](In x) {
                   return constant + lgamma(x + r) - logFactorial(x) +
                          logPower(mean / total, x);
                 });
    }
  }
}

TEST(Density, Classes) {
  expectLogDensity({"DiscreteUniform", -2, 4}, -2, -std::log(7));
  expectLogDensity({"DiscreteUniform", 4, 4}, 4, 0);
  expectLogDensity({"DiscreteUniform", -9e18, 9e18}, 0, -std::log(18e18));
  expectLogDensity({"Categorical", list(1, 0, 3)}, 1, std::log(0.25));
  expectLogDensity({"Categorical", list(1, 0, 3)}, 3, std::log(0.75));
}

TEST(Density, Dirichlet) {
  Reals x = {0.25, 0.25, 0.5};
  for (double a : shapes) {
    Reals alphas = {a, a, 2 * a};
    Exact expected = lgamma(Exact(4 * a));
    for (size_t i = 0; i < x.size(); ++i)
      expected +=
          logPower(x[i], Exact(alphas[i]) - 1) - lgamma(Exact(alphas[i]));
    expectLogDensity({"Dirichlet", listOf(alphas)}, listOf(x),
                     expected.convert_to<double>());
  }
}

TEST(Density, Multinomial) {
  for (const Reals &x : {Reals{0, 0}, {2, 5}, {0, 300}, {2.5e8, 7.5e8 + 999}}) {
    double n = x[0] + x[1];
    Exact expected = logFactorial(n) - logFactorial(x[0]) - logFactorial(x[1]) +
                     logPower(0.25, x[0]) + logPower(0.75, x[1]);
    expectLogDensity({"Multinomial", n, list(1, 0, 3)}, list(x[0], 0, x[1]),
                     expected.convert_to<double>());
  }
}

TEST(Density, NormalVectors) {
  auto expectSum = [](const Law &law, In expected) {
    expectLogDensity(law, list(0.5, -3, 2), expected.convert_to<double>());
  };
  Literal means = list(1, 2, 3);
  expectSum({"DiagNormal", means, 2},
            normal(0.5, 1, 2) + normal(-3, 2, 2) + normal(2, 3, 2));
  expectSum({"DiagNormalEach", means, list(2, 3, 4)},
            normal(0.5, 1, 2) + normal(-3, 2, 3) + normal(2, 3, 4));
  // Random walks; each must replace the factor that is kept of the last.
  for (double last : {1.0, 3.0, 1.0})
    expectSum(
        {"MvNormal", means,
         list(list(4, 4, 4), list(4, 13, 13), list(4, 13, 13 + last * last))},
        normal(-0.5, 0, 2) + normal(-5, -0.5, 3) + normal(-1, -5, last));
}

} // namespace
