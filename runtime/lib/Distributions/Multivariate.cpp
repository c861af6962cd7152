#include "ppl/Runtime/Distributions/Multivariate.h"

#include <cstring>
#include <vector>

namespace ppl::runtime::distributions {

double Dirichlet::logDensity(const Array *x) const {
  constexpr double sumTolerance = 1e-8;
  if (x->length != alphas->length)
    return -infinity;
  double sum = 0, totalAlpha = 0, result = 0, lastAlpha = 0, logGamma = 0;
  for (int64_t i = 0; i < x->length; ++i) {
    double alpha = alphas->real(i), share = x->real(i);
    if (share < 0 || (share == 0 && alpha > 1))
      return -infinity;
    if (alpha != lastAlpha)
      logGamma = logGammaOfPositive(lastAlpha = alpha);
    // The total is 1 to eight digits or the density is zero, so this is its
    // log.
    double logShare = x->hasLogShares() ? x->logShare(i) + (x->weightTotal - 1)
                                        : std::log(share);
    result += weighLog(alpha - 1, logShare) - logGamma +
              logTailIf(share == leastPositive, alpha);
    sum += share;
    totalAlpha += alpha;
  }
  if (std::fabs(sum - 1) > sumTolerance)
    return -infinity;
  if (totalAlpha <= largeShape)
    return std::isnan(sum) ? sum : result + logGammaOfPositive(totalAlpha);

  // Independent gammas given their sum: the same, with less cancellation.
  result = -Gamma{totalAlpha, totalAlpha}.logDensity(1);
  for (int64_t i = 0; i < x->length; ++i)
    result += Gamma{alphas->real(i), totalAlpha}.logDensity(x->real(i));
  return result;
}

void Dirichlet::writeDerivatives(const Array *x, int64_t position,
                                 double *derivatives) const {
  double totalAlpha = 0;
  for (int64_t i = 0; i < x->length; ++i)
    totalAlpha += alphas->real(i);
  double ofTotal = digamma(totalAlpha);
  for (int64_t i = 0; i < x->length; ++i)
    derivatives[i] =
        position == 0
            ? weighInverse(alphas->real(i) - 1, x->real(i))
            : ofTotal - digamma(alphas->real(i)) + std::log(x->real(i));
}

void Dirichlet::draw(Random &random, Array &x) const {
  // With only tiny shapes every gamma can underflow, but their logs cannot.
  constexpr double leastSafeShape = 0.1;
  bool usesLogs = true;
  for (int64_t i = 0; i < x.length; ++i)
    usesLogs &= alphas->real(i) < leastSafeShape;
  double peak = -infinity, sum = 0;
  for (int64_t i = 0; i < x.length; ++i) {
    double alpha = alphas->real(i);
    x.initialise(i, usesLogs ? random.logGamma(alpha) : random.gamma(alpha));
    peak = std::max(peak, x.real(i));
  }
  for (int64_t i = 0; i < x.length; ++i) {
    if (usesLogs)
      x.initialise(i, std::exp(x.real(i) - peak));
    sum += x.real(i);
  }
  for (int64_t i = 0; i < x.length; ++i)
    x.initialise(i, std::max(x.real(i) / sum, leastPositive));
}

double Multinomial::logDensity(const Array *x, const Array *logWeights) const {
  if (x->length != weights->length)
    return -infinity;
  // Independent Poisson counts given their sum.
  double result = -logPoisson(n, asReal(n), std::log(asReal(n)));
  int64_t left = n;
  for (int64_t i = 0; i < x->length; ++i) {
    int64_t count = x->integer(i);
    if (count < 0 || count > left)
      return -infinity;
    left -= count;
    double mean = asReal(n) * (weights->real(i) / weights->weightTotal);
    double logMean = std::log(mean);
    if (logWeights && !std::isnan(logWeights->real(i)))
      logMean =
          std::log(asReal(n) / weights->weightTotal) + logWeights->real(i);
    result += logPoisson(count, mean, logMean);
  }
  return left == 0 ? result : -infinity;
}

void Multinomial::writeDerivatives(const Array *x, int64_t position,
                                   double *derivatives,
                                   const Array *logWeights) const {
  for (int64_t i = 0; i < x->length; ++i) {
    double linked = logWeights && !std::isnan(logWeights->real(i))
                        ? asReal(x->integer(i))
                        : 0;
    derivatives[i] =
        position == 3
            ? linked
            : weighInverse(asReal(x->integer(i)) - linked, weights->real(i)) -
                  asReal(n) / weightTotalOf(*weights);
  }
}

void Multinomial::draw(Random &random, Array &x) const {
  // Each class takes its share of what the later ones left.
  double sum = 0;
  for (int64_t i = 0; i < x.length; ++i)
    x.initialise(i, sum += weights->real(i));
  int64_t left = n;
  for (int64_t i = x.length - 1; i >= 0; --i) {
    double weight = weights->real(i);
    int64_t count = weight > 0 ? random.binomial(left, weight / x.real(i)) : 0;
    x.initialise(i, count);
    left -= count;
  }
}

} // namespace ppl::runtime::distributions
