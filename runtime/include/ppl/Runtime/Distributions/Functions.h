// The maths that densities share. It is inline so that LLVM can fold it, hoist
// it and vectorise it.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_FUNCTIONS_H
#define PPL_RUNTIME_DISTRIBUTIONS_FUNCTIONS_H

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

namespace ppl::runtime {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double notANumber = std::numeric_limits<double>::quiet_NaN();
inline constexpr double leastPositive = std::numeric_limits<double>::min();
inline constexpr double largestReal = std::numeric_limits<double>::max();
inline constexpr double largestBelowOne = 1 - 0x1p-53;
inline constexpr double logRootTwoPi = 0.91893853320467274178;
inline constexpr double logPi = 1.14472988584940017414;

inline double square(double x) { return x * x; }
inline double asReal(int64_t count) { return static_cast<double>(count); }

/// A product, so that the division leaves a loop with the scale.
inline double standardise(double deviation, double scale) {
  return deviation * (1 / std::max(scale, leastPositive));
}

/// 0 when the weight is, even if the log is infinite.
inline double weighLog(double weight, double logValue) {
  return weight == 0 ? 0 : weight * logValue;
}

/// The derivative of `weighLog(weight, log(x))`.
inline double weighInverse(double weight, double x) {
  return weight == 0 ? 0 : weight / x;
}

/// log(1 + x), from `log`, which unlike `log1p` has a vector form.
inline double logOnePlus(double x) {
  double sum = 1 + x, logSum = std::log(sum);
  return std::isfinite(logSum) ? logSum + (x - (sum - 1)) / sum : logSum;
}

inline double logOnePlusExp(double x) {
  return std::max(x, 0.0) + logOnePlus(std::exp(-std::fabs(x)));
}

/// log(1 + x * x), without overflow.
inline double logOnePlusSquare(double x) {
  bool isHuge = std::fabs(x) > 1e100;
  return (isHuge ? 2 : 1) * logOnePlus(isHuge ? std::fabs(x) : x * x);
}

inline double logistic(double x) { return 1 / (1 + std::exp(-x)); }

inline double lesserOdds(double logOdds) {
  return std::exp(-std::fabs(logOdds));
}

/// `logistic`, from the one `exp` that a density and its derivative can share.
inline double chanceOf(double logOdds) {
  double odds = lesserOdds(logOdds);
  return (logOdds < 0 ? odds : 1) * (1 / (1 + odds));
}

/// From here up, Stirling's series is right to the last bit.
inline constexpr double stirlingStart = 10;

inline double stirlingRemainder(double x) {
  double r = 1 / x, s = r * r;
  return r * (1.0 / 12 -
              s * (1.0 / 360 -
                   s * (1.0 / 1260 -
                        s * (1.0 / 1680 -
                             s * (1.0 / 1188 -
                                  s * (691.0 / 360360 - s * (1.0 / 156)))))));
}

inline double stirling(double x) {
  return (x - 0.5) * std::log(x) - x + logRootTwoPi + stirlingRemainder(x);
}

inline double logGammaOfPositive(double x) {
  bool isSmall = x < stirlingStart;
  // x (x + 1) ... (x + 9), multiplied in pairs from the outside in.
  double t = x * (x + 9);
  double rising = t * (t + 8) * (t + 14) * (t + 18) * (t + 20);
  return stirling(isSmall ? x + 10 : x) - std::log(isSmall ? rising : 1);
}

/// The derivative of `logGammaOfPositive`.
inline double digamma(double x) {
  double t = x * (x + 9), r = 1 / (x + 10), s = r * r;
  double ofRising = (2 * x + 9) * (1 / t + 1 / (t + 8) + 1 / (t + 14) +
                                   1 / (t + 18) + 1 / (t + 20));
  double remainder =
      s * (1.0 / 12 -
           s * (1.0 / 120 -
                s * (1.0 / 252 -
                     s * (1.0 / 240 - s * (1.0 / 132 - s * (691.0 / 32760))))));
  return std::log(x + 10) - r / 2 - remainder - ofRising;
}

/// lgamma(x + step) - lgamma(x), without cancellation when x is large.
inline double logGammaRatio(double x, double step) {
  if (x < stirlingStart)
    return logGammaOfPositive(x + step) - logGammaOfPositive(x);
  return (x - 0.5) * logOnePlus(step / x) + step * (std::log(x + step) - 1) +
         stirlingRemainder(x + step) - stirlingRemainder(x);
}

inline double logBeta(double a, double b) {
  double smaller = std::min(a, b);
  return logGammaOfPositive(smaller) - logGammaRatio(std::max(a, b), smaller);
}

extern const std::array<double, 256> smallLogFactorials;

inline bool isSmallCount(int64_t count) {
  return static_cast<uint64_t>(count) < smallLogFactorials.size();
}

/// Otherwise 0. The load is unconditional, or a loop would not vectorise.
inline double logFactorialIfSmall(int64_t count) {
  return smallLogFactorials[isSmallCount(count) ? count : 0];
}

/// Above this shape, the terms of a textbook density cancel too many digits.
inline constexpr double largeShape = 1e4;

/// The Poisson density at its mean, which is `stirlingStart` or more.
inline double logPoissonPeak(double count, double logCount) {
  return -(0.5 * logCount + logRootTwoPi + stirlingRemainder(count));
}

/// The Poisson density as a fall from that peak, so that nothing large cancels.
/// Other densities are products of these when their counts or shapes are large.
/// A vector loop runs both sides of a choice, so they share `logMean`.
inline double logPoissonOfLarge(double count, double mean, double logMean) {
  double ratio = std::min(mean * (1 / count), largestReal);
  // The mean may have underflowed where its log has not.
  double known = std::log(ratio == 0 ? count : ratio), other = logMean - known;
  double logRatio = ratio == 0 ? other : known;
  return count * (logRatio - (ratio - 1)) +
         logPoissonPeak(count, ratio == 0 ? known : other);
}

/// Safe for a negative count, whose result means nothing.
inline double logPoisson(int64_t count, double mean, double logMean) {
  double rest = isSmallCount(count)
                    ? weighLog(asReal(count), logMean) - mean
                    : logPoissonOfLarge(asReal(count), mean, logMean);
  return rest - logFactorialIfSmall(count);
}

/// Whether a Cholesky factor's diagonal, beside the matrix's, shows a pivot
/// that is only what rounding left of a 0.
bool hasRoundingPivot(const auto &roots, const auto &diagonal) {
  double noise =
      2 * asReal(diagonal.size()) * std::numeric_limits<double>::epsilon();
  return (roots.array().square() <= noise * diagonal.array()).any();
}

/// Keeps a draw that under- or overflowed inside an open support.
inline double clampPositive(double x) {
  return std::clamp(x, leastPositive, largestReal);
}
inline double clampFinite(double x) {
  return std::clamp(x, -largestReal, largestReal);
}

/// A draw that was clamped stands for the whole tail beyond it. Where the
/// density there is a power law with this exponent, the tail's mass is the
/// density over the exponent, up to a constant. Gives the log of that factor.
inline double logTailIf(bool isClamped, double exponent) {
  if (isClamped) [[unlikely]]
    return -std::log(exponent);
  return 0;
}

/// P(Z > z) for a standard normal Z, to within 1.5e-7, by arithmetic alone
/// (Abramowitz and Stegun, 26.2.19). Far out it is too large.
inline double normalTail(double z) {
  double x = std::fabs(z);
  double base =
      1 + x * (4.9867347e-2 +
               x * (2.11410061e-2 +
                    x * (3.2776263e-3 +
                         x * (3.80036e-5 + x * (4.88906e-5 + x * 5.383e-6)))));
  double tail = 0.5 / square(square(square(square(base))));
  return z < 0 ? 1 - tail : tail;
}

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DISTRIBUTIONS_FUNCTIONS_H
