// The parts of distributions over ints that are too long to inline.

#include "ppl/Runtime/Distributions/Linked.h"

namespace ppl::runtime::distributions {

double largestOf(const Array &reals, int64_t begin, int64_t end) {
  double peak = -infinity;
  for (int64_t i = begin; i < end; ++i)
    peak = reals.real(i) > peak || std::isnan(reals.real(i)) ? reals.real(i)
                                                             : peak;
  return peak;
}

double logSumExp(const Array &reals, int64_t begin, int64_t end) {
  double peak = largestOf(reals, begin, end), sum = 0;
  if (!std::isfinite(peak))
    return peak;
  for (int64_t i = begin; i < end; ++i)
    sum += std::exp(reals.real(i) - peak);
  return peak + std::log(sum);
}

/// From the logs of two masses that need not add to 1.
static Tails shareOut(double logLower, double logUpper) {
  return {-logOnePlusExp(logUpper - logLower),
          -logOnePlusExp(logLower - logUpper)};
}

Tails Categorical::tails(double x) const {
  double lower = 0, upper = 0;
  for (int64_t i = 0; i < weights->length; ++i)
    (asReal(i) < x ? lower : upper) += weights->real(i);
  return shareOut(std::log(lower), std::log(upper));
}

// These add to the derivatives, which a truncation begins with those of its
// mass.

void Categorical::writeDerivatives(int64_t x, int64_t,
                                   double *derivatives) const {
  for (int64_t i = 0; i < weights->length; ++i)
    derivatives[i] +=
        (i + 1 == x ? 1 / weights->real(i) : 0) - 1 / weightTotalOf(*weights);
}

void LinkedCategorical::writeDerivatives(int64_t x, int64_t position,
                                         double *derivatives) const {
  bool usesLink =
      x >= 1 && x <= logWeights->length && !std::isnan(logWeights->real(x - 1));
  if (position == 1)
    Categorical::writeDerivatives(usesLink ? 0 : x, position, derivatives);
  else if (usesLink)
    derivatives[x - 1] += 1;
}

void CategoricalLogit::writeDerivatives(int64_t x, int64_t,
                                        double *derivatives) const {
  double logTotal = logSumExp(*logits, 0, logits->length);
  for (int64_t i = 0; i < logits->length; ++i)
    derivatives[i] += (i + 1 == x) - std::exp(logits->real(i) - logTotal);
}

void OrderedLogistic::writeDerivatives(int64_t x, int64_t position,
                                       double *derivatives) const {
  if (x < 1 || x > cutpoints->length + 1)
    return;
  double above = cutAbove(x), below = cutAbove(x - 1);
  double beyond = logistic(location - above),
         before = logistic(below - location);
  double byGap = 1 / std::expm1(above - below);
  if (position == 1)
    *derivatives += before - beyond;
  if (position == 2 && x <= cutpoints->length)
    derivatives[x - 1] += beyond + byGap;
  if (position == 2 && x > 1)
    derivatives[x - 2] -= before + byGap;
}

int64_t CategoricalLogit::draw(Random &random) const {
  double logTotal = logSumExp(*logits, 0, logits->length),
         rest = random.uniform();
  int64_t drawn = 0;
  for (int64_t i = 0; i < logits->length && rest > 0; ++i) {
    double chance = std::exp(logits->real(i) - logTotal);
    rest -= chance;
    drawn = chance > 0 ? i + 1 : drawn;
  }
  return drawn;
}

Tails CategoricalLogit::tails(double x) const {
  auto count = static_cast<int64_t>(x);
  return shareOut(logSumExp(*logits, 0, count),
                  logSumExp(*logits, count, logits->length));
}

double BetaBinomial::logDensity(int64_t x) const {
  if (x < 0 || x > n)
    return -infinity;
  // The log of gamma(shape + count) / (gamma(shape) count!), from the form in
  // which the larger of the two does not cancel.
  auto logWays = [](double shape, double count) {
    if (shape > count)
      return logGammaRatio(shape, count) - logGammaOfPositive(count + 1);
    return logGammaRatio(count, shape) - std::log(count) -
           logGammaOfPositive(shape);
  };
  return logWays(a, asReal(x)) + logWays(b, asReal(n - x)) -
         logWays(a + b, asReal(n));
}

Tails BetaBinomial::tails(double x) const {
  double masses[2] = {-infinity, -infinity};
  for (int64_t count = 0; count <= n; ++count) {
    double &mass = masses[asReal(count) > x], term = logDensity(count);
    mass = std::max(mass, term) + logOnePlusExp(-std::fabs(mass - term));
  }
  return shareOut(masses[0], masses[1]);
}

} // namespace ppl::runtime::distributions
