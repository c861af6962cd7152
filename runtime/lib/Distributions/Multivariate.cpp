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
    result += weighLog(alpha - 1, std::log(share)) - logGamma +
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

namespace {
/// The factor of the last covariance, which a loop of observations shares.
class Cholesky {
public:
  static Cholesky &of(const Array &covariance) {
    thread_local Cholesky last;
    if (!last.isOf(covariance))
      last.factorise(covariance);
    return last;
  }

  double dotWithRow(int64_t row, int64_t count, const double *other) const {
    double sum = 0;
    for (int64_t k = 0; k < count; ++k) {
#pragma clang fp reassociate(on)
      sum += lower[row * size + k] * other[k];
    }
    return sum;
  }
  double diagonal(int64_t row) const { return lower[row * size + row]; }

  Breach breach;
  double logRootDeterminant = 0;
  std::vector<double> scratch;

private:
  bool isOf(const Array &covariance) const {
    bool isSame = covariance.length == size;
    for (int64_t i = 0; isSame && i < size; ++i)
      isSame = std::memcmp(covariance.row(i)->elements(), &matrix[i * size],
                           size * sizeof(double)) == 0;
    return isSame;
  }

  void factorise(const Array &covariance) {
    size = covariance.length;
    matrix.resize(size * size);
    lower.resize(size * size);
    scratch.resize(size);
    for (int64_t i = 0; i < size; ++i)
      std::memcpy(&matrix[i * size], covariance.row(i)->elements(),
                  size * sizeof(double));
    breach = {};
    for (double entry : matrix)
      if (!std::isfinite(entry))
        breach = {"an element of covariance", 0, entry, "be finite"};
    logRootDeterminant = 0;
    for (int64_t i = 0; i < size && !breach.parameter; ++i)
      breach = factoriseRow(i);
  }

  Breach factoriseRow(int64_t i) {
    constexpr double symmetryTolerance = 1e-8;
    double *row = &lower[i * size], variance = matrix[i * size + i];
    for (int64_t j = 0; j < i; ++j) {
      double entry = matrix[i * size + j];
      double gap = std::fabs(entry - matrix[j * size + i]);
      if (!(gap <= symmetryTolerance *
                       std::sqrt(std::fabs(variance * matrix[j * size + j]))))
        return {"the gap between covariance and its transpose", 0, gap, "be 0"};
      row[j] = (entry - dotWithRow(j, j, row)) / diagonal(j);
    }
    double pivot = variance - dotWithRow(i, i, row);
    if (!(pivot > 0 && pivot < infinity))
      return {"a pivot of covariance", 0, pivot,
              "be positive, as the matrix must be positive definite"};
    row[i] = std::sqrt(pivot);
    logRootDeterminant += std::log(row[i]);
    return {};
  }

  int64_t size = 0;
  std::vector<double> matrix;
  std::vector<double> lower;
};
} // namespace

Breach MvNormal::checkCovariance() const {
  if (covariance->length != means->length)
    return {"the length of covariance", 0, asReal(covariance->length),
            "be that of means"};
  for (int64_t i = 0; i < covariance->length; ++i)
    if (int64_t length = covariance->row(i)->length; length != means->length)
      return {"the length of a row of covariance", 0, asReal(length),
              "be that of means"};
  return Cholesky::of(*covariance).breach;
}

void MvNormal::toStandard(const Array &x, double *z) const {
  const Cholesky &factor = Cholesky::of(*covariance);
  for (int64_t i = 0; i < x.length; ++i)
    z[i] = (x.real(i) - means->real(i) - factor.dotWithRow(i, i, z)) /
           factor.diagonal(i);
}

void MvNormal::fromStandard(const double *z, Array &x) const {
  const Cholesky &factor = Cholesky::of(*covariance);
  for (int64_t i = 0; i < x.length; ++i)
    x.initialise(i, means->real(i) + factor.dotWithRow(i, i + 1, z));
}

double MvNormal::logDensity(const Array *x) const {
  if (x->length != means->length)
    return -infinity;
  Cholesky &factor = Cholesky::of(*covariance);
  toStandard(*x, factor.scratch.data());
  double squares = 0;
  for (double z : factor.scratch) {
    if (std::isinf(z))
      return -infinity;
    squares += square(z);
  }
  return -0.5 * squares - factor.logRootDeterminant -
         asReal(x->length) * logRootTwoPi;
}

void MvNormal::draw(Random &random, Array &x) const {
  std::vector<double> &standard = Cholesky::of(*covariance).scratch;
  for (double &z : standard)
    z = random.normal();
  fromStandard(standard.data(), x);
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
