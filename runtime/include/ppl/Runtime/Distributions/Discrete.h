// Distributions over ints. Typed.h says what each member must do.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_DISCRETE_H
#define PPL_RUNTIME_DISTRIBUTIONS_DISCRETE_H

#include "ppl/Runtime/Distributions/Continuous.h"
#include "ppl/Runtime/Distributions/Domain.h"
#include "ppl/Runtime/Distributions/Random.h"

namespace ppl::runtime::distributions {

inline Support intsFrom(int64_t first, int64_t last) {
  return {.kind = SupportKind::Finite, .first = first, .last = last};
}

// Of the reals from `begin` up to `end`. A NaN among them gives NaN.
double largestOf(const Array &reals, int64_t begin, int64_t end);
double logSumExp(const Array &reals, int64_t begin, int64_t end);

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
  Derivatives derivatives(int64_t x) const {
    return {0, 1 / (x == 1 ? p : p - 1)};
  }
  int64_t draw(Random &random) const { return random.uniform() < p; }
  Tails tails(double) const { return {std::log1p(-p), std::log(p)}; }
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
  double logKernel(int64_t x) const {
    return -std::max(x == 1 ? -logOdds : logOdds, 0.0) -
           std::log(1 + lesserOdds(logOdds));
  }
  Derivatives derivatives(int64_t x) const {
    return {0, x == 1 ? chanceOf(-logOdds) : -chanceOf(logOdds)};
  }
  int64_t draw(Random &random) const {
    return random.uniform() < logistic(logOdds);
  }
  Tails tails(double) const { return {logDensity(0), logDensity(1)}; }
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
  double logKernel(int64_t x) const {
    return logKernel(x, std::log(p), logOnePlus(-p));
  }
  double logKernel(int64_t x, double logP, double logQ) const {
    return weighLog(asReal(x), logP) + weighLog(asReal(n - x), logQ);
  }
  Derivatives derivatives(int64_t x) const {
    return {0, 0,
            weighInverse(asReal(x), p) - weighInverse(asReal(n - x), 1 - p)};
  }
  int64_t draw(Random &random) const { return random.binomial(n, p); }
  Tails tails(double x) const {
    return betaTails(x + 1, asReal(n) - x, std::log(p), std::log1p(-p))
        .mirrored();
  }
};

struct BinomialLogit {
  static constexpr Signature signature = {
      "BinomialLogit",
      intType,
      2,
      {{{"n", intType, Decides::Bounds}, {"x", realType}}}};
  static constexpr auto supportKind = SupportKind::Finite;
  int64_t n;
  double logOdds;

  void check(auto &domain) const {
    domain.notNegative("n", asReal(n));
    BernoulliLogit{logOdds}.check(domain);
  }
  Support support() const { return intsFrom(0, n); }
  /// Of the rarer outcome, whose chance does not round to 1.
  Binomial ofRarer() const { return {n, logistic(-std::fabs(logOdds))}; }
  double logDensity(int64_t x) const {
    double logCommon = -logOnePlusExp(-std::fabs(logOdds));
    return ofRarer().logDensity(logOdds > 0 && x >= 0 ? n - x : x,
                                logCommon - std::fabs(logOdds), logCommon);
  }
  double logKernel(int64_t x) const {
    return -weighLog(asReal(logOdds > 0 ? n - x : x), std::fabs(logOdds)) -
           asReal(n) * logOnePlus(lesserOdds(logOdds));
  }
  Derivatives derivatives(int64_t x) const {
    return {0, 0,
            asReal(x) * chanceOf(-logOdds) - asReal(n - x) * chanceOf(logOdds)};
  }
  int64_t draw(Random &random) const {
    int64_t rare = ofRarer().draw(random);
    return logOdds > 0 ? n - rare : rare;
  }
  Tails tails(double x) const {
    return betaTails(x + 1, asReal(n) - x, -logOnePlusExp(-logOdds),
                     -logOnePlusExp(logOdds))
        .mirrored();
  }
};

struct BetaBinomial {
  static constexpr Signature signature = {
      "BetaBinomial",
      intType,
      3,
      {{{"n", intType, Decides::Bounds}, {"a", realType}, {"b", realType}}}};
  static constexpr auto supportKind = SupportKind::Finite;
  int64_t n;
  double a, b;

  void check(auto &domain) const {
    domain.notNegative("n", asReal(n));
    Beta{a, b}.check(domain);
  }
  Support support() const { return intsFrom(0, n); }
  double logDensity(int64_t x) const;
  Derivatives derivatives(int64_t x) const {
    double ofSum = digamma(a + b) - digamma(a + b + asReal(n));
    return {0, 0, ofSum + (digamma(a + asReal(x)) - digamma(a)),
            ofSum + (digamma(b + asReal(n - x)) - digamma(b))};
  }
  int64_t draw(Random &random) const {
    return random.binomial(n, Beta{a, b}.draw(random));
  }
  Tails tails(double x) const;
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
  double logKernel(int64_t x) const {
    return weighLog(asReal(x), std::log(rate)) - rate;
  }
  Derivatives derivatives(int64_t x) const {
    return {0, weighInverse(asReal(x), rate) - 1};
  }
  int64_t draw(Random &random) const { return random.poisson(rate); }
  Tails tails(double x) const {
    return gammaTails(x + 1, rate, std::log(rate)).mirrored();
  }
};

struct PoissonLog {
  static constexpr auto signature = withReals("PoissonLog", intType, "x");
  static constexpr auto supportKind = SupportKind::Counts;
  double logRate;

  void check(auto &domain) const {
    domain.require(logRate < infinity, "x", logRate, "be below inf");
  }
  double logDensity(int64_t x) const {
    double rate = std::exp(logRate),
           inside = Poisson{rate}.logDensity(x, logRate);
    return rate == infinity ? -infinity : inside;
  }
  double logKernel(int64_t x) const {
    return weighLog(asReal(x), logRate) - std::exp(logRate);
  }
  Derivatives derivatives(int64_t x) const {
    return {0, asReal(x) - std::exp(logRate)};
  }
  int64_t draw(Random &random) const {
    return random.poisson(std::exp(logRate));
  }
  Tails tails(double x) const {
    return gammaTails(x + 1, std::exp(logRate), logRate).mirrored();
  }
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
  Derivatives derivatives(int64_t x) const {
    return {0, 1 / p - weighInverse(asReal(x), 1 - p)};
  }
  int64_t draw(Random &random) const {
    return static_cast<int64_t>(
        std::min(random.exponential() / -logOnePlus(-p), 0x1p62));
  }
  Tails tails(double x) const {
    return Tails::ofUpper((x + 1) * std::log1p(-p));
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
  Derivatives derivatives(int64_t x) const {
    double count = asReal(x), share = (count + phi) / (mean + phi);
    return {0, weighInverse(count, mean) - share,
            (digamma(count + phi) - digamma(phi)) - logOnePlus(mean / phi) +
                (mean - count) / (mean + phi)};
  }
  int64_t draw(Random &random) const {
    return random.poisson(mean * (random.gamma(phi) / phi));
  }
  Tails tails(double x) const {
    double logOdds = std::log(mean) - std::log(phi);
    return betaTails(phi, x + 1, -logOnePlusExp(logOdds),
                     -logOnePlusExp(-logOdds));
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
  static Derivatives derivatives(int64_t) { return {}; }
  int64_t draw(Random &random) const {
    return static_cast<int64_t>(static_cast<uint64_t>(a) +
                                random.below(count()));
  }
  Tails tails(double x) const {
    return Uniform{asReal(a) - 1, asReal(b)}.tails(x);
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
  void writeDerivatives(int64_t x, int64_t position, double *derivatives) const;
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
  Tails tails(double x) const;
};

struct CategoricalLogit {
  static constexpr Signature signature = {
      "CategoricalLogit", intType, 1, {{{"xs", realsType, Decides::Length}}}};
  static constexpr auto supportKind = SupportKind::Finite;
  const Array *logits;

  void check(auto &domain) const {
    domain.finite("the largest of xs", largestOf(*logits, 0, logits->length));
  }
  Support support() const { return intsFrom(1, logits->length); }
  double logDensity(int64_t x) const {
    if (static_cast<uint64_t>(x) - 1 >= static_cast<uint64_t>(logits->length))
      return -infinity;
    return logits->real(x - 1) - logSumExp(*logits, 0, logits->length);
  }
  void writeDerivatives(int64_t x, int64_t position, double *derivatives) const;
  int64_t draw(Random &random) const;
  Tails tails(double x) const;
};

struct OrderedLogistic {
  static constexpr Signature signature = {
      "OrderedLogistic",
      intType,
      2,
      {{{"x", realType}, {"cutpoints", realsType, Decides::Length}}}};
  static constexpr auto supportKind = SupportKind::Finite;
  double location;
  const Array *cutpoints;

  void check(auto &domain) const {
    domain.finite("x", location);
    domain.allFinite("cutpoints", *cutpoints);
    for (int64_t i = 1; i < cutpoints->length; ++i)
      domain.require(cutpoints->real(i) >= cutpoints->real(i - 1),
                     "a later cutpoint", cutpoints->real(i),
                     "be at least the one before it");
  }
  Support support() const { return intsFrom(1, cutpoints->length + 1); }
  /// The cutpoint above a class; infinite beyond the ends.
  double cutAbove(int64_t x) const {
    return x < 1                   ? -infinity
           : x > cutpoints->length ? infinity
                                   : cutpoints->real(x - 1);
  }
  double logDensity(int64_t x) const {
    if (x < 1 || x > cutpoints->length + 1)
      return -infinity;
    // The difference of two logistics as a product, in which nothing cancels.
    double above = cutAbove(x), below = cutAbove(x - 1);
    return std::log(-std::expm1(below - above)) -
           logOnePlusExp(location - above) - logOnePlusExp(below - location);
  }
  void writeDerivatives(int64_t x, int64_t position, double *derivatives) const;
  int64_t draw(Random &random) const {
    double uniform = random.uniform();
    double level = location + std::log(uniform / (1 - uniform));
    int64_t drawn = 1;
    while (level > cutAbove(drawn))
      ++drawn;
    return drawn;
  }
  Tails tails(double x) const {
    return BernoulliLogit{location - cutAbove(static_cast<int64_t>(x))}.tails(
        0);
  }
};

} // namespace ppl::runtime::distributions

#endif // PPL_RUNTIME_DISTRIBUTIONS_DISCRETE_H
