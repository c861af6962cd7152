// Distributions over ints. Typed.h says what each member must do.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_DISCRETE_H
#define PPL_RUNTIME_DISTRIBUTIONS_DISCRETE_H

#include "ppl/Runtime/Distributions/Domain.h"
#include "ppl/Runtime/Distributions/Random.h"

namespace ppl::runtime::distributions {

inline Support intsFrom(int64_t first, int64_t last) {
  return {.kind = SupportKind::Finite, .first = first, .last = last};
}

struct Bernoulli {
  static constexpr auto signature = withReals("Bernoulli", intType, "p");
  static constexpr auto supportKind = SupportKind::Finite;
  double p;

  void check(auto &domain) const { domain.probability("p", p); }
  Support support() const { return intsFrom(0, 1); }
  double logDensity(int64_t x) const {
    double inside = std::log(x == 1 ? p : 1 - p);
    return x == 0 || x == 1 ? inside : -infinity;
  }
  int64_t draw(Random &random) const { return random.uniform() < p; }
};

struct BernoulliLogit {
  static constexpr auto signature = withReals("BernoulliLogit", intType, "x");
  static constexpr auto supportKind = SupportKind::Finite;
  double logOdds;

  void check(auto &domain) const {
    domain.require(!std::isnan(logOdds), "x", logOdds, "be a number");
  }
  Support support() const { return intsFrom(0, 1); }
  double logDensity(int64_t x) const {
    double inside = -logOnePlusExp(x == 1 ? -logOdds : logOdds);
    return x == 0 || x == 1 ? inside : -infinity;
  }
  int64_t draw(Random &random) const {
    return random.uniform() < logistic(logOdds);
  }
};

struct Binomial {
  static constexpr Signature signature = {
      "Binomial",
      intType,
      2,
      {{{"n", intType, Decides::Bounds}, {"p", realType}}}};
  static constexpr auto supportKind = SupportKind::Finite;
  int64_t n;
  double p;

  void check(auto &domain) const {
    domain.notNegative("n", asReal(n));
    domain.probability("p", p);
  }
  Support support() const { return intsFrom(0, n); }
  double logDensity(int64_t x) const {
    return logDensity(x, std::log(p), logOnePlus(-p));
  }
  double logDensity(int64_t x, double logP, double logQ) const {
    if (x < 0 || x > n)
      return -infinity;
    if (isSmallCount(n))
      return smallLogFactorials[n] - smallLogFactorials[x] -
             smallLogFactorials[n - x] + weighLog(asReal(x), logP) +
             weighLog(asReal(n - x), logQ);
    double trials = asReal(n), logN = std::log(trials);
    return logPoisson(x, trials * p, logN + logP) +
           logPoisson(n - x, trials * (1 - p), logN + logQ) -
           logPoissonPeak(trials, logN);
  }
  int64_t draw(Random &random) const { return random.binomial(n, p); }
};

struct Poisson {
  static constexpr auto signature = withReals("Poisson", intType, "rate");
  static constexpr auto supportKind = SupportKind::Counts;
  double rate;

  void check(auto &domain) const { domain.notNegative("rate", rate); }
  double logDensity(int64_t x) const { return logDensity(x, std::log(rate)); }
  double logDensity(int64_t x, double logRate) const {
    double inside = logPoisson(x, rate, logRate);
    return x < 0 ? -infinity : inside;
  }
  int64_t draw(Random &random) const { return random.poisson(rate); }
};

struct Geometric {
  static constexpr auto signature = withReals("Geometric", intType, "p");
  static constexpr auto supportKind = SupportKind::Counts;
  double p;

  void check(auto &domain) const {
    domain.positive("p", p);
    domain.probability("p", p);
  }
  double logDensity(int64_t x) const {
    return logDensity(x, std::log(p), logOnePlus(-p));
  }
  static double logDensity(int64_t x, double logP, double logQ) {
    double inside = logP + weighLog(asReal(x), logQ);
    return x < 0 ? -infinity : inside;
  }
  int64_t draw(Random &random) const {
    return static_cast<int64_t>(
        std::min(random.exponential() / -logOnePlus(-p), 0x1p62));
  }
};

struct NegativeBinomial {
  static constexpr auto signature =
      withReals("NegativeBinomial", intType, "mean", "phi");
  static constexpr auto supportKind = SupportKind::Counts;
  double mean, phi;

  void check(auto &domain) const {
    domain.notNegative("mean", mean);
    domain.positive("phi", phi);
  }
  double logDensity(int64_t x) const {
    return logDensity(x, std::log(mean / (mean + phi)));
  }
  /// `logQ` is the log of mean / (mean + phi).
  double logDensity(int64_t x, double logQ) const {
    double count = asReal(x), logP = -logOnePlus(mean / phi);
    double q = mean / (mean + phi), inside;
    if (isSmallCount(x)) {
      inside = logGammaRatio(phi, count) + phi * logP + weighLog(count, logQ);
    } else {
      // phi / n times the binomial density of phi successes in n trials.
      double n = count + phi, logN = std::log(n), np = n * (phi / (mean + phi));
      double successes =
          phi > largeShape
              ? logPoissonOfLarge(phi, np, logN + logP) + std::log(phi)
              : phi * (logN + logP) - np - logGammaOfPositive(phi);
      inside = successes + logPoissonOfLarge(count, n * q, logN + logQ) -
               logPoissonPeak(n, logN) - logN;
    }
    return (x < 0 ? -infinity : inside) - logFactorialIfSmall(x);
  }
  int64_t draw(Random &random) const {
    return random.poisson(mean * (random.gamma(phi) / phi));
  }
};

struct DiscreteUniform {
  static constexpr Signature signature = {
      "DiscreteUniform",
      intType,
      2,
      {{{"a", intType, Decides::Bounds}, {"b", intType, Decides::Bounds}}}};
  static constexpr auto supportKind = SupportKind::Finite;
  int64_t a, b;

  void check(auto &domain) const {
    // The least int stands for an observation that is not whole.
    domain.require(a > std::numeric_limits<int64_t>::min(), "a", asReal(a),
                   "be above the least int");
    domain.require(b >= a, "b", asReal(b), "be at least a");
  }
  Support support() const { return intsFrom(a, b); }
  uint64_t count() const {
    return static_cast<uint64_t>(b) - static_cast<uint64_t>(a) + 1;
  }
  double logDensity(int64_t x) const {
    double inside = -std::log(static_cast<double>(count()));
    return x < a || x > b ? -infinity : inside;
  }
  int64_t draw(Random &random) const {
    return static_cast<int64_t>(static_cast<uint64_t>(a) +
                                random.below(count()));
  }
};

struct Categorical {
  static constexpr Signature signature = {
      "Categorical", intType, 1, {{{"weights", realsType, Decides::Length}}}};
  static constexpr auto supportKind = SupportKind::Finite;
  const Array *weights;

  void check(auto &domain) const { domain.weights(*weights); }
  Support support() const { return intsFrom(1, weights->length); }
  double logDensity(int64_t x) const {
    if (static_cast<uint64_t>(x) - 1 >= static_cast<uint64_t>(weights->length))
      return -infinity;
    if (weights->hasLogShares())
      return weights->logShare(x - 1);
    return std::log(weights->real(x - 1) / weights->weightTotal);
  }
  /// Counts without branching. The sums are those of `checkWeights`, so a class
  /// of weight zero is never drawn.
  int64_t draw(Random &random) const {
    double level = random.uniform() * weightTotalOf(*weights), sum = 0;
    int64_t drawn = 1;
#pragma clang loop unroll(disable) vectorize(disable)
    for (int64_t i = 0; i + 1 < weights->length; ++i)
      drawn += (sum += weights->real(i)) <= level;
    return drawn;
  }
};

} // namespace ppl::runtime::distributions

#endif // PPL_RUNTIME_DISTRIBUTIONS_DISCRETE_H
