#include "Bijector.h"

#include "ppl/Runtime/Distributions/Bijections.h"
#include "ppl/Runtime/Distributions/Multivariate.h"

namespace ppl::runtime {

size_t Bijector::size() const {
  if (support.kind == SupportKind::Simplex)
    return support.length - 1;
  if (support.kind == SupportKind::CorrelationFactor)
    return support.length * (support.length - 1) / 2;
  return support.kind == SupportKind::RealVector ? support.length : 1;
}

static void unconstrainFactor(const Array &factor, double *free) {
  for (int64_t i = 0; i < factor.length; free += i++) {
    const Array &row = *factor.row(i);
    double rest = row.real(i);
    for (int64_t j = i - 1; j >= 0; --j) {
      free[j] = std::asinh(row.real(j) / rest);
      rest = std::hypot(rest, row.real(j));
    }
  }
}

void Bijector::unconstrain(Word value, double *free) const {
  auto logOf = [](double x) { return std::log(std::max(x, leastPositive)); };
  double x = fromWord<double>(value);
  const auto *array = fromWord<const Array *>(value);
  if (support.kind == SupportKind::CorrelationFactor)
    return unconstrainFactor(*array, free);
  bool hasLower = std::isfinite(support.lower),
       hasUpper = std::isfinite(support.upper);
  for (size_t i = 0; i < size(); ++i) {
    if (support.kind == SupportKind::RealVector)
      free[i] = array->real(i);
    else if (support.kind == SupportKind::Simplex)
      free[i] = logOf(array->real(i)) - logOf(array->real(size()));
    else if (support.kind == SupportKind::Interval && (hasLower || hasUpper))
      free[i] = (hasLower ? logOf(x - support.lower) : 0) -
                (hasUpper ? logOf(support.upper - x) : 0);
    else
      free[i] = support.kind == SupportKind::Positive ? logOf(x) : x;
  }
}

Bijector::Constrained Bijector::constrainSimplex(const double *free,
                                                 Arena &arena) const {
  Array *shares = arena.allocateShared(support.length);
  auto logWeight = [&](size_t i) { return i < size() ? free[i] : 0; };
  double peak = 0, sum = 0;
  for (size_t i = 0; i < size(); ++i)
    peak = std::max(peak, free[i]);
  for (size_t i = 0; i <= size(); ++i) {
    shares->initialise(i, std::exp(logWeight(i) - peak));
    sum += shares->real(i);
  }
  Constrained result{toWord(shares), -asReal(support.length) * std::log(sum),
                     true};
  for (size_t i = 0; i <= size(); ++i) {
    double share = shares->real(i) / sum;
    result.logJacobian += logWeight(i) - peak;
    result.isExact &= !isAtEdge(share);
    shares->initialise(i, std::max(share, leastPositive));
  }
  return result;
}

Bijector::Constrained Bijector::constrainFactor(const double *free,
                                                Arena &arena) const {
  Array *factor = arena.allocateFor(support);
  Constrained result{toWord(factor),
                     distributions::fillCorrelationFactor(free, *factor), true};
  for (int64_t i = 0; i < factor->length; ++i)
    result.isExact &= !isAtEdge(factor->row(i)->real(i));
  return result;
}

Bijector::Constrained Bijector::constrain(const double *free,
                                          Arena &arena) const {
  if (support.kind == SupportKind::CorrelationFactor)
    return constrainFactor(free, arena);
  if (support.kind == SupportKind::Simplex)
    return constrainSimplex(free, arena);
  if (support.kind == SupportKind::RealVector) {
    Array *array = arena.allocateShared(support.length);
    for (size_t i = 0; i < size(); ++i)
      array->initialise(i, free[i]);
    return {toWord(array), 0, true};
  }
  if (support.kind == SupportKind::Positive) {
    double x = std::exp(*free), kept = clampPositive(x);
    return {toWord(kept), *free, !isAtEdge(x)};
  }
  if (support.kind != SupportKind::Interval ||
      (std::isinf(support.lower) && std::isinf(support.upper)))
    return {toWord(clampFinite(*free)), 0, std::isfinite(*free)};
  return constrainInterval(*free);
}

Bijector::Constrained Bijector::constrainInterval(double free) const {
  auto [lower, upper] = std::pair(support.lower, support.upper);
  double x, logJacobian;
  if (std::isinf(lower) || std::isinf(upper)) {
    logJacobian = std::isinf(upper) ? free : -free;
    x = std::isinf(upper) ? lower + std::exp(free) : upper - std::exp(-free);
  } else {
    auto image = bijections::between(free, lower, upper);
    x = image.value;
    logJacobian = image.logJacobian;
  }
  if (!(x > lower && x < upper))
    return {toWord(std::nextafter(x, x <= lower ? upper : lower)), logJacobian,
            false};
  auto isClearOf = [&](double bound) {
    return std::isinf(bound) || !isAtEdge(x, bound);
  };
  return {toWord(x), logJacobian, isClearOf(lower) && isClearOf(upper)};
}

} // namespace ppl::runtime
