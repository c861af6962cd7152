#include "Transform.h"

namespace ppl::runtime {

size_t Transform::size() const {
  if (support.kind == SupportKind::Simplex)
    return support.length - 1;
  return support.kind == SupportKind::RealVector ? support.length : 1;
}

void Transform::unconstrain(Word value, double *free) const {
  auto logOf = [](double x) { return std::log(std::max(x, leastPositive)); };
  double x = fromWord<double>(value);
  const auto *array = fromWord<const Array *>(value);
  for (size_t i = 0; i < size(); ++i) {
    if (support.kind == SupportKind::RealVector)
      free[i] = array->real(i);
    else if (support.kind == SupportKind::Simplex)
      free[i] = logOf(array->real(i)) - logOf(array->real(size()));
    else if (support.kind == SupportKind::Interval)
      free[i] = logOf(x - support.lower) - logOf(support.upper - x);
    else
      free[i] = support.kind == SupportKind::Positive ? logOf(x) : x;
  }
}

Transform::Constrained Transform::constrainSimplex(const double *free,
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

Transform::Constrained Transform::constrain(const double *free,
                                            Arena &arena) const {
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
  if (support.kind != SupportKind::Interval)
    return {toWord(clampFinite(*free)), 0, std::isfinite(*free)};

  // Measured from the nearer bound, which keeps the most digits.
  double width = support.upper - support.lower;
  double odds = std::exp(-std::fabs(*free)), gap = width * odds / (1 + odds);
  double x = *free < 0 ? support.lower + gap : support.upper - gap;
  double logJacobian =
      std::log(width) - std::fabs(*free) - 2 * logOnePlus(odds);
  if (x > support.lower && x < support.upper)
    return {toWord(x), logJacobian,
            !isAtEdge(x, support.lower) && !isAtEdge(x, support.upper)};
  return {toWord(std::nextafter(x, support.lower + width / 2)), logJacobian,
          false};
}

} // namespace ppl::runtime
