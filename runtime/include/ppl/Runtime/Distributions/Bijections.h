// The formulas that take unconstrained reals to constrained values. The runtime
// applies them to numbers, and the compiler to values of the IR.

#ifndef PPL_RUNTIME_DISTRIBUTIONS_BIJECTIONS_H
#define PPL_RUNTIME_DISTRIBUTIONS_BIJECTIONS_H

#include <cmath>
#include <numbers>

namespace ppl::runtime::bijections {

// A type of number has arithmetic, and these.
using std::exp, std::log, std::sqrt, std::tanh;
inline double inverse(double x) { return 1 / x; }
inline double ifNegative(double x, double then, double otherwise) {
  return x < 0 ? then : otherwise;
}

template <typename Number>
struct Image {
  Number value, logJacobian;
};

/// Unlike `abs`, it has a derivative at 0, which the formulas around it need.
template <typename Number>
Number minusMagnitude(Number x) {
  return ifNegative(x, x, -x);
}

/// The logistic map onto an interval. The value is measured from the nearer
/// bound, which keeps the most digits.
template <typename Number>
Image<Number> between(Number free, Number lower, Number upper) {
  Number exponent = minusMagnitude(free), odds = exp(exponent);
  Number total = odds + 1, width = upper - lower;
  Number gap = width * odds / total, fromLower = lower + gap,
         fromUpper = upper - gap;
  return {ifNegative(free, fromLower, fromUpper),
          log(width / (total * total)) + exponent};
}

/// The next element in a row of a correlation factor, whose partial correlation
/// is the tanh of `free`. `logRest` is the log of the length that the row has
/// left, and is brought up to date.
template <typename Number>
Image<Number> nextCorrelation(Number free, Number &logRest) {
  Number exponent = minusMagnitude(free);
  Number logSech = exponent - log(exp(exponent * 2) + 1) + std::numbers::ln2;
  Image<Number> image = {tanh(free) * exp(logRest), logSech * 2 + logRest};
  logRest = logRest + logSech;
  return image;
}

template <typename Number>
struct Gaussian {
  Number location, scale;
};

/// The Gaussian under which a recentred site's coordinate is standard: its
/// prior's location and scale, updated by a pseudo-observation. So a site that
/// the data pin down is centred, and one that they do not is non-centred, and
/// this changes as its scale does (compare Kleppe, 2019).
template <typename Number>
Gaussian<Number> recentre(Gaussian<Number> prior, Number precision,
                          Number weightedMean) {
  Number shrinkage = inverse(sqrt(prior.scale * prior.scale * precision + 1));
  Number spread = prior.scale * shrinkage;
  Number fromPrior = shrinkage * shrinkage * prior.location;
  return {fromPrior + spread * (spread * weightedMean), spread};
}

} // namespace ppl::runtime::bijections

#endif // PPL_RUNTIME_DISTRIBUTIONS_BIJECTIONS_H
