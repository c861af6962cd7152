// Distributions over reals. Typed.h says what each member must do.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_CONTINUOUS_H
#define PPL_RUNTIME_DISTRIBUTIONS_CONTINUOUS_H

#include "ppl/Runtime/Distributions/Domain.h"
#include "ppl/Runtime/Distributions/Random.h"
#include "ppl/Runtime/Distributions/Tails.h"

namespace ppl::runtime::distributions {

/// A NaN stays one, so that it is reported.
inline double fromZeroUp(double x, double logDensity) {
  return x < 0 || x == infinity ? -infinity : logDensity;
}

struct Normal {
  static constexpr auto signature =
      withReals("Normal", realType, "mu", "sigma");
  static constexpr auto supportKind = SupportKind::RealLine;
  double mu, sigma;

  void check(auto &domain) const {
    domain.finite("mu", mu);
    domain.positive("sigma", sigma);
  }
  double logDensity(double x) const {
    return -0.5 * square(standardise(x - mu, sigma)) -
           (std::log(sigma) + logRootTwoPi);
  }
  double logKernel(double x) const { return logDensity(x); }
  Derivatives derivatives(double x) const {
    double z = standardise(x - mu, sigma), pull = standardise(z, sigma);
    return {-pull, pull, standardise(z * z - 1, sigma)};
  }
  Drift drift(double x) const { return {1, toStandard(x)}; }
  double draw(Random &random) const {
    return clampFinite(mu + sigma * random.normal());
  }
  Tails tails(double x) const { return normalTails(toStandard(x)); }
  double toStandard(double x) const { return (x - mu) / sigma; }
  /// P(|z| <= size), for a standard value z.
  static double massWithin(double size) {
    return std::erf(size / std::numbers::sqrt2);
  }
};

struct LogNormal {
  static constexpr auto signature =
      withReals("LogNormal", realType, "mu", "sigma");
  static constexpr auto supportKind = SupportKind::Positive;
  double mu, sigma;

  void check(auto &domain) const { Normal{mu, sigma}.check(domain); }
  double logDensity(double x) const {
    // An edge's log is a constant, which leaves the one call of `log` free for
    // the mass of its tail. A branch would keep loops from being vectorised.
    bool isEdge = x == leastPositive || x == largestReal;
    double logEdge = x < 1 ? std::log(leastPositive) : std::log(largestReal);
    double z = (x < 1 ? mu - logEdge : logEdge - mu) * (1 / sigma);
    double logged = std::log(isEdge ? normalTail(z) : x);
    double inside = Normal{mu, sigma}.logDensity(logged) - logged;
    double atEdge = std::min(logged, z > 0 ? -z * z / 2 : 0) - logEdge;
    return x <= 0 ? -infinity : isEdge ? atEdge : inside;
  }
  Derivatives derivatives(double x) const {
    Derivatives ofLog = Normal{mu, sigma}.derivatives(std::log(x));
    return {(ofLog[0] - 1) / x, ofLog[1], ofLog[2]};
  }
  Drift drift(double x) const { return {x, x * toStandard(x)}; }
  double draw(Random &random) const {
    return clampPositive(std::exp(mu + sigma * random.normal()));
  }
  Tails tails(double x) const { return normalTails(toStandard(x)); }
  double toStandard(double x) const { return (std::log(x) - mu) / sigma; }
};

struct StudentT {
  static constexpr auto signature =
      withReals("StudentT", realType, "nu", "mu", "sigma");
  static constexpr auto supportKind = SupportKind::RealLine;
  double nu, mu, sigma;

  void check(auto &domain) const {
    domain.positive("nu", nu);
    Normal{mu, sigma}.check(domain);
  }
  double logDensity(double x) const {
    double logScale = std::log(sigma) + 0.5 * (std::log(nu) + logPi);
    // log(1 + z^2 / nu), which tails with a tiny nu take past any real z.
    double distance = std::fabs(x - mu);
    double z = standardise(standardise(distance, sigma), std::sqrt(nu));
    double logSpread = logOnePlusSquare(z);
    if (z == infinity) [[unlikely]]
      logSpread = 2 * (std::log(distance) - logScale) + logPi;
    return (logGammaRatio(nu / 2, 0.5) - logScale) -
           0.5 * (nu + 1) * logSpread +
           logTailIf(std::fabs(x) == largestReal, nu);
  }
  Derivatives derivatives(double x) const {
    double z = standardise(x - mu, sigma),
           weighted = (nu + 1) * z / (nu + z * z);
    double pull = standardise(weighted, sigma), excess = weighted * z - 1;
    double byNu = (digamma((nu + 1) / 2) - digamma(nu / 2)) -
                  logOnePlus(z * z / nu) + excess / nu;
    return {-pull, byNu / 2, pull, standardise(excess, sigma)};
  }
  Drift drift(double x) const { return {notANumber, 1, (x - mu) / sigma}; }
  double draw(Random &random) const {
    double z = random.normal();
    double logSpread = 0.5 * (std::log(nu / 2) - random.logGamma(nu / 2));
    return clampFinite(
        mu +
        std::copysign(std::exp(logSpread + std::log(sigma * std::fabs(z))), z));
  }
  Tails tails(double x) const { return studentTails(nu, (x - mu) / sigma); }
};

struct Cauchy {
  static constexpr auto signature =
      withReals("Cauchy", realType, "mu", "sigma");
  static constexpr auto supportKind = SupportKind::RealLine;
  double mu, sigma;

  void check(auto &domain) const { Normal{mu, sigma}.check(domain); }
  double logDensity(double x) const {
    return -logOnePlusSquare(standardise(x - mu, sigma)) -
           (std::log(sigma) + logPi);
  }
  Derivatives derivatives(double x) const {
    Derivatives ofT = StudentT{1, mu, sigma}.derivatives(x);
    return {ofT[0], ofT[2], ofT[3]};
  }
  Drift drift(double x) const { return {1, toStandard(x)}; }
  double draw(Random &random) const {
    return clampFinite(
        mu + sigma * std::tan(std::numbers::pi * (random.uniform() - 0.5)));
  }
  Tails tails(double x) const {
    double z = toStandard(x);
    Tails far = Tails::ofUpper(std::log(std::atan2(1, std::fabs(z))) - logPi);
    return z < 0 ? far.mirrored() : far;
  }
  /// P(|z| <= size), for a standard value z.
  static double massWithin(double size) {
    return std::atan(size) * 2 / std::numbers::pi;
  }
  double toStandard(double x) const { return (x - mu) / sigma; }
};

struct Laplace {
  static constexpr auto signature =
      withReals("Laplace", realType, "mu", "sigma");
  static constexpr auto supportKind = SupportKind::RealLine;
  double mu, sigma;

  void check(auto &domain) const { Normal{mu, sigma}.check(domain); }
  double logDensity(double x) const {
    return -std::fabs(standardise(x - mu, sigma)) -
           (std::log(sigma) + std::numbers::ln2);
  }
  Derivatives derivatives(double x) const {
    double pull = standardise(x < mu ? -1 : 1, sigma);
    return {-pull, pull, standardise(pull * (x - mu) - 1, sigma)};
  }
  Drift drift(double x) const { return {1, toStandard(x)}; }
  double draw(Random &random) const {
    double distance = sigma * random.exponential();
    return clampFinite(random.next() % 2 ? mu + distance : mu - distance);
  }
  Tails tails(double x) const {
    Tails far = Tails::ofUpper(-std::fabs(toStandard(x)) - std::numbers::ln2);
    return x < mu ? far.mirrored() : far;
  }
  double toStandard(double x) const { return (x - mu) / sigma; }
};

/// The positive half of a distribution that is centred on 0.
template <typename Whole>
struct Half {
  static constexpr auto supportKind = SupportKind::Positive;
  double sigma;

  void check(auto &domain) const { domain.positive("sigma", sigma); }
  double logDensity(double x) const {
    return fromZeroUp(x, Whole{0, sigma}.logDensity(x) + std::numbers::ln2);
  }
  Derivatives derivatives(double x) const {
    Derivatives ofWhole = Whole{0, sigma}.derivatives(x);
    return {ofWhole[0], ofWhole[2]};
  }
  Drift drift(double x) const { return {toStandard(x)}; }
  double draw(Random &random) const {
    return clampPositive(std::fabs(Whole{0, sigma}.draw(random)));
  }
  Tails tails(double x) const {
    if (x < sigma)
      return Tails::ofLower(std::log(Whole::massWithin(x / sigma)));
    return Tails::ofUpper(Whole{0, sigma}.tails(x).upper + std::numbers::ln2);
  }
  double toStandard(double x) const { return x / sigma; }
};

struct HalfNormal : Half<Normal> {
  static constexpr auto signature = withReals("HalfNormal", realType, "sigma");
};

struct HalfCauchy : Half<Cauchy> {
  static constexpr auto signature = withReals("HalfCauchy", realType, "sigma");
};

struct Uniform {
  static constexpr Signature signature = {
      "Uniform",
      realType,
      2,
      {{{"a", realType, Decides::Bounds}, {"b", realType, Decides::Bounds}}}};
  static constexpr auto supportKind = SupportKind::Interval;
  double a, b;

  void check(auto &domain) const {
    domain.finite("a", a);
    domain.require(b > a, "b", b, "be above a");
    domain.finite("b - a", b - a);
  }
  Support support() const { return {supportKind, a, b}; }
  double logDensity(double x) const {
    double inside = std::isnan(x) ? x : -std::log(b - a);
    return x < a || x > b ? -infinity : inside;
  }
  Derivatives derivatives(double) const {
    return {0, 1 / (b - a), -1 / (b - a)};
  }
  Drift drift(double x) const { return {(b - x) / (b - a), (x - a) / (b - a)}; }
  double draw(Random &random) const {
    return std::min(a + (b - a) * random.uniform(), b);
  }
  Tails tails(double x) const {
    return x - a < b - x ? Tails::ofLower(std::log((x - a) / (b - a)))
                         : Tails::ofUpper(std::log((b - x) / (b - a)));
  }
};

struct Exponential {
  static constexpr auto signature = withReals("Exponential", realType, "rate");
  static constexpr auto supportKind = SupportKind::Positive;
  double rate;

  void check(auto &domain) const { domain.positive("rate", rate); }
  double logDensity(double x) const {
    return fromZeroUp(x, std::log(rate) - rate * x);
  }
  Derivatives derivatives(double x) const { return {-rate, 1 / rate - x}; }
  Drift drift(double x) const { return {-x / rate}; }
  double draw(Random &random) const {
    return clampPositive(random.exponential() / rate);
  }
  Tails tails(double x) const { return Tails::ofUpper(-rate * x); }
};

struct Gamma {
  static constexpr auto signature =
      withReals("Gamma", realType, "shape", "rate");
  static constexpr auto supportKind = SupportKind::Positive;
  double shape, rate;

  void check(auto &domain) const {
    domain.positive("shape", shape);
    domain.positive("rate", rate);
  }
  double logDensity(double x) const {
    double logRate = std::log(rate), logX = std::log(x);
    double inside =
        shape > largeShape
            ? logRate + logPoissonOfLarge(shape - 1, rate * x, logRate + logX)
            : (shape * logRate - logGammaOfPositive(shape)) +
                  weighLog(shape - 1, logX) - rate * x;
    return fromZeroUp(x, inside + logTailIf(x == leastPositive, shape));
  }
  Derivatives derivatives(double x) const {
    return {weighInverse(shape - 1, x) - rate,
            (std::log(rate) - digamma(shape)) + std::log(x), shape / rate - x};
  }
  Drift drift(double x) const { return {notANumber, -x / rate}; }
  double draw(Random &random) const {
    return clampPositive(random.gamma(shape) / rate);
  }
  Tails tails(double x) const {
    return gammaTails(shape, rate * x, std::log(rate) + std::log(x));
  }
};

struct InverseGamma {
  static constexpr auto signature =
      withReals("InverseGamma", realType, "shape", "scale");
  static constexpr auto supportKind = SupportKind::Positive;
  double shape, scale;

  void check(auto &domain) const {
    domain.positive("shape", shape);
    domain.positive("scale", scale);
  }
  double logDensity(double x) const {
    double logScale = std::log(scale), logX = std::log(x);
    double inside =
        shape > largeShape
            ? logPoissonOfLarge(shape - 1, scale / x, logScale - logX) +
                  logScale - 2 * logX
            : (shape * logScale - logGammaOfPositive(shape)) -
                  (shape + 1) * logX - scale / x;
    return x <= 0 ? -infinity : inside + logTailIf(x == largestReal, shape);
  }
  Derivatives derivatives(double x) const {
    return {(scale / x - (shape + 1)) / x,
            (std::log(scale) - digamma(shape)) - std::log(x),
            shape / scale - 1 / x};
  }
  Drift drift(double x) const { return {notANumber, x / scale}; }
  double draw(Random &random) const {
    return clampPositive(scale / random.gamma(shape));
  }
  Tails tails(double x) const {
    return gammaTails(shape, scale / x, std::log(scale) - std::log(x))
        .mirrored();
  }
};

struct Beta {
  static constexpr auto signature = withReals("Beta", realType, "a", "b");
  static constexpr auto supportKind = SupportKind::Interval;
  double a, b;

  void check(auto &domain) const {
    domain.positive("a", a);
    domain.positive("b", b);
  }
  static constexpr Support support() { return {supportKind, 0, 1}; }
  double logDensity(double x) const {
    double logX = std::log(x), logRest = logOnePlus(-x), inside;
    if (std::min(a, b) > largeShape) {
      double n = a + b - 2, logN = std::log(n);
      inside = logPoissonOfLarge(a - 1, n * x, logN + logX) +
               logPoissonOfLarge(b - 1, n * (1 - x), logN + logRest) +
               (std::log(n + 1) - logPoissonPeak(n, logN));
    } else {
      inside = weighLog(a - 1, logX) + weighLog(b - 1, logRest) - logBeta(a, b);
    }
    inside += logTailIf(x == leastPositive, a);
    // All that is less than one and a half steps below 1 rounds to this.
    if (x == largestBelowOne) [[unlikely]]
      inside += logTailIf(true, b) + b * std::log(1.5);
    return x < 0 || x > 1 ? -infinity : std::isnan(x) ? x : inside;
  }
  Derivatives derivatives(double x) const {
    double ofSum = digamma(a + b);
    return {weighInverse(a - 1, x) - weighInverse(b - 1, 1 - x),
            (ofSum - digamma(a)) + std::log(x),
            (ofSum - digamma(b)) + logOnePlus(-x)};
  }
  double draw(Random &random) const {
    double first, second;
    if (a < 1 && b < 1) {
      // Both gammas can underflow, but their logs cannot.
      double logFirst = random.logGamma(a), logSecond = random.logGamma(b);
      double peak = std::max(logFirst, logSecond);
      first = std::exp(logFirst - peak);
      second = std::exp(logSecond - peak);
    } else {
      first = random.gamma(a);
      second = random.gamma(b);
    }
    // From the nearer bound, so that the result is rounded once.
    double gap = std::min(first, second) / (first + second);
    return std::clamp(first < second ? gap : 1 - gap, leastPositive,
                      largestBelowOne);
  }
  Tails tails(double x) const {
    return betaTails(a, b, std::log(x), std::log1p(-x));
  }
};

struct Weibull {
  static constexpr auto signature =
      withReals("Weibull", realType, "shape", "scale");
  static constexpr auto supportKind = SupportKind::Positive;
  double shape, scale;

  void check(auto &domain) const {
    domain.positive("shape", shape);
    domain.positive("scale", scale);
  }
  double logDensity(double x) const {
    double logRatio = std::log(x) - std::log(scale);
    double inside = (std::log(shape) - std::log(scale)) +
                    weighLog(shape - 1, logRatio) - std::exp(shape * logRatio);
    return fromZeroUp(x, inside + logTailIf(x == leastPositive, shape));
  }
  Derivatives derivatives(double x) const {
    double logRatio = std::log(x) - std::log(scale),
           rest = 1 - std::exp(shape * logRatio);
    return {(shape * rest - 1) / x, 1 / shape + logRatio * rest,
            -shape * rest / scale};
  }
  Drift drift(double x) const {
    return {-x * std::log(x / scale) / shape, x / scale};
  }
  double draw(Random &random) const {
    return clampPositive(fromStandard(random.exponential()));
  }
  Tails tails(double x) const {
    double logHazard = shape * (std::log(x) - std::log(scale));
    return logHazard < -40 ? Tails::ofLower(logHazard)
                           : Tails::ofUpper(-toStandard(x));
  }
  double toStandard(double x) const { return std::pow(x / scale, shape); }
  double fromStandard(double z) const { return scale * std::pow(z, 1 / shape); }
};

constexpr Signature improper(Signature signature) {
  signature.isImproper = true;
  return signature;
}

struct Flat {
  static constexpr auto signature = improper(withReals("Flat", realType));
  static constexpr auto supportKind = SupportKind::RealLine;

  void check(auto &) const {}
  static double logDensity(double x) {
    return std::isinf(x) ? -infinity : 0 * x;
  }
  static Derivatives derivatives(double) { return {}; }
  static double draw(Random &random) { return 4 * random.uniform() - 2; }
};

struct HalfFlat {
  static constexpr auto signature = improper(withReals("HalfFlat", realType));
  static constexpr auto supportKind = SupportKind::Positive;

  void check(auto &) const {}
  static double logDensity(double x) { return fromZeroUp(x, 0 * x); }
  static Derivatives derivatives(double) { return {}; }
  static double draw(Random &random) { return std::exp(Flat::draw(random)); }
};

} // namespace ppl::runtime::distributions

#endif // PPL_RUNTIME_DISTRIBUTIONS_CONTINUOUS_H
