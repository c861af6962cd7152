// The distributions that take or give a Cholesky factor.

#include "ppl/Runtime/Distributions/Bijections.h"
#include "ppl/Runtime/Distributions/Multivariate.h"

#include <vector>

namespace ppl::runtime::distributions {

Breach MvNormalCholesky::checkFactor() const {
  if (factor->length != means->length)
    return {"the length of L", 0, asReal(factor->length), "be that of means"};
  for (int64_t i = 0; i < factor->length; ++i) {
    const Array &row = *factor->row(i);
    if (row.length != means->length)
      return {"the length of a row of L", 0, asReal(row.length),
              "be that of means"};
    for (int64_t j = 0; j < row.length; ++j) {
      if (!std::isfinite(row.real(j)))
        return {"an element of L", 0, row.real(j), "be finite"};
      if (j > i && row.real(j) != 0)
        return {"an element above the diagonal of L", 0, row.real(j),
                "be 0, as in the result of 'cholesky'"};
    }
    if (row.real(i) <= 0)
      return {"an element on the diagonal of L", 0, row.real(i), "be positive"};
  }
  return {};
}

static double dotOfFirst(const Array &row, const double *z, int64_t count) {
  double sum = 0;
  for (int64_t j = 0; j < count; ++j) {
#pragma clang fp reassociate(on)
    sum += row.real(j) * z[j];
  }
  return sum;
}

static double *scratchFor(int64_t length) {
  thread_local std::vector<double> scratch;
  scratch.resize(length);
  return scratch.data();
}

void MvNormalCholesky::toStandard(const Array &x, double *z) const {
  for (int64_t i = 0; i < x.length; ++i)
    z[i] = (x.real(i) - means->real(i) - dotOfFirst(*factor->row(i), z, i)) /
           factor->row(i)->real(i);
}

void MvNormalCholesky::fromStandard(const double *z, Array &x) const {
  for (int64_t i = 0; i < x.length; ++i)
    x.initialise(i, means->real(i) + dotOfFirst(*factor->row(i), z, i + 1));
}

double MvNormalCholesky::logDensity(const Array *x) const {
  if (x->length != means->length)
    return -infinity;
  double *z = scratchFor(x->length), sum = 0;
  toStandard(*x, z);
  // The elements after an infinite one would be NaN.
  for (int64_t i = 0; i < x->length && sum != -infinity; ++i)
    sum -=
        0.5 * square(z[i]) + std::log(factor->row(i)->real(i)) + logRootTwoPi;
  return sum;
}

void MvNormalCholesky::writeDerivatives(const Array *x, int64_t position,
                                        double *derivatives) const {
  int64_t n = x->length;
  double *z = scratchFor(2 * n), *pull = z + n;
  toStandard(*x, z);
  std::copy_n(z, n, pull);
  for (int64_t i = n - 1; i >= 0; --i) {
    const Array &row = *factor->row(i);
    pull[i] /= row.real(i);
    for (int64_t j = 0; j < i; ++j)
      pull[j] -= row.real(j) * pull[i];
    if (position < 2)
      derivatives[i] = position == 0 ? -pull[i] : pull[i];
    for (int64_t j = 0; position == 2 && j <= i; ++j)
      derivatives[i * n + j] = pull[i] * z[j] - (i == j ? 1 / row.real(i) : 0);
  }
}

void MvNormalCholesky::draw(Random &random, Array &x) const {
  double *z = scratchFor(x.length);
  for (int64_t i = 0; i < x.length; ++i)
    z[i] = random.normal();
  fromStandard(z, x);
}

double fillCorrelationFactor(const double *free, Array &factor) {
  double logJacobian = 0;
  for (int64_t i = 0; i < factor.length; ++i) {
    Array &row = *factor.row(i);
    double logRest = 0;
    for (int64_t j = 0; j < i; ++j, ++free) {
      auto element = bijections::nextCorrelation(*free, logRest);
      row.initialise(j, element.value);
      logJacobian += element.logJacobian;
    }
    row.initialise(i, clampPositive(std::exp(logRest)));
    for (int64_t j = i + 1; j < row.length; ++j)
      row.initialise(j, 0.0);
  }
  return logJacobian;
}

/// As in Lewandowski, Kurowicka and Joe (2009).
double LKJCholesky::logDensity(const Array *x) const {
  constexpr double lengthTolerance = 1e-8;
  if (x->length != n)
    return -infinity;
  double sum = 0;
  for (int64_t i = 0; i < n; ++i) {
    const Array &row = *x->row(i);
    if (row.length != n || row.real(i) <= 0)
      return -infinity;
    double offDiagonal = 0;
    for (int64_t j = 0; j < n; ++j) {
      if (std::isnan(row.real(j)))
        return notANumber;
      if (j > i && row.real(j) != 0)
        return -infinity;
      offDiagonal += j < i ? square(row.real(j)) : 0;
    }
    if (std::fabs(offDiagonal + square(row.real(i)) - 1) > lengthTolerance)
      return -infinity;
    // A large eta would magnify the rounding of a diagonal near 1.
    double logDiagonal = offDiagonal < 0.5 ? std::log1p(-offDiagonal) / 2
                                           : std::log(row.real(i));
    double shape = eta + asReal(n - 1 - i) / 2;
    sum += (2 * shape - 2) * logDiagonal + logGammaRatio(shape, asReal(i) / 2) -
           asReal(i) / 2 * logPi;
  }
  return sum;
}

void LKJCholesky::writeDerivatives(const Array *x, int64_t position,
                                   double *derivatives) const {
  for (int64_t i = 1; i < n && x->row(i)->length == n && x->row(0)->length == n;
       ++i) {
    double diagonal = x->row(i)->real(i), shape = eta + asReal(n - 1 - i) / 2;
    if (position == 0)
      derivatives[i * n + i] = weighInverse(2 * shape - 2, diagonal);
    else
      *derivatives += 2 * std::log(diagonal) + digamma(shape + asReal(i) / 2) -
                      digamma(shape);
  }
}

void LKJCholesky::draw(Random &random, Array &x) const {
  double *free = scratchFor(n * (n - 1) / 2), *next = free;
  for (int64_t i = 0; i < n; ++i)
    for (int64_t j = 0; j < i; ++j) {
      double shape = eta + asReal(n - 2 - j) / 2,
             first = random.logGamma(shape);
      *next++ = (first - random.logGamma(shape)) / 2;
    }
  fillCorrelationFactor(free, x);
}

} // namespace ppl::runtime::distributions
