#include "SiteProposal.h"

#include "Bijector.h"

#include <utility>

namespace ppl::runtime {

Word SiteProposal::shiftInt(Word value) {
  int64_t moved;
  if (!(std::fabs(offset) < 0x1p62) ||
      __builtin_add_overflow(value, static_cast<int64_t>(std::floor(offset)),
                             &moved) ||
      moved < support.first ||
      (support.kind == SupportKind::Finite && moved > support.last))
    return refuse(value);
  return moved;
}

Word SiteProposal::shiftPositive(Word value) {
  double old = fromWord<double>(value),
         moved = clampPositive(old) * std::exp(offset);
  if (isAtEdge(old) && !mayLeaveEdge)
    return value;
  logCorrection = offset;
  return (isAtEdge(old) ? moved == clampPositive(moved) : !isAtEdge(moved))
             ? toWord(moved)
             : refuse(value);
}

Word SiteProposal::shiftBounded(Word value) {
  Bijector bijector(support);
  double free;
  bijector.unconstrain(value, &free);
  Bijector::Constrained old = bijector.constrain(&free, trace.scratch());
  if (!old.isExact && !mayLeaveEdge)
    return value;
  double before = std::exchange(free, free + offset);
  Bijector::Constrained moved = bijector.constrain(&free, trace.scratch());
  logCorrection = moved.logJacobian - old.logJacobian;
  bool isLeaving = !old.isExact && std::fabs(free) < std::fabs(before);
  return moved.isExact || isLeaving ? moved.value : refuse(value);
}

/// A shift of one share's log, whose Jacobian is the product of the shares.
Word SiteProposal::shiftShare(Word value, Array &shares) {
  bool wasAtEdge = false;
  double sum = 0, own = shares.real(element) * std::exp(offset);
  for (int64_t i = 0; i < shares.length; ++i) {
    wasAtEdge |= isAtEdge(shares.real(i));
    sum += i == element ? own : shares.real(i);
  }
  if (wasAtEdge && !mayLeaveEdge)
    return value;
  for (int64_t i = 0; i < shares.length; ++i) {
    double share = (i == element ? own : shares.real(i)) / sum;
    if (!(share > 0) ||
        (isAtEdge(share) &&
         (i == element ? share < shares.real(i) : !isAtEdge(shares.real(i)))))
      return refuse(value);
    shares.initialise(i, share);
  }
  logCorrection = offset - asReal(shares.length) * std::log(sum);
  return toWord(&shares);
}

Word SiteProposal::shiftCorrelation(Word value) {
  Bijector bijector(support);
  std::vector<double> free(bijector.size());
  bijector.unconstrain(value, free.data());
  Bijector::Constrained old = bijector.constrain(free.data(), trace.scratch());
  if (free.empty() || (!old.isExact && !mayLeaveEdge))
    return value;
  free[element] += offset;
  Bijector::Constrained moved =
      bijector.constrain(free.data(), trace.scratch());
  logCorrection = moved.logJacobian - old.logJacobian;
  return moved.isExact || !old.isExact ? moved.value : refuse(value);
}

Word SiteProposal::shiftElement(Word value) {
  if (support.kind == SupportKind::CorrelationFactor)
    return shiftCorrelation(value);
  Array &array = *trace.scratch().copy(fromWord<const Array *>(value), 1);
  array.weightTotal = 0;
  if (support.kind == SupportKind::RealVector) {
    array.initialise(element, clampFinite(array.real(element) + offset));
  } else if (support.kind == SupportKind::Composition) {
    double step = std::floor(offset);
    if (step < -asReal(array.integer(element)) ||
        step > asReal(array.integer(partner)))
      return refuse(value);
    array.elements()[element].word += static_cast<int64_t>(step);
    array.elements()[partner].word -= static_cast<int64_t>(step);
  } else {
    return shiftShare(value, array);
  }
  return toWord(&array);
}

/// A turn keeps the prior invariant, so the correction cancels the prior's
/// gain.
Word SiteProposal::turn(const SiteView &site) {
  const Distribution &prior = *site.distribution;
  const auto &means = *fromWord<const Array *>(site.parameters[0]);
  const auto &old = *fromWord<const Array *>(site.value);
  Array &array = *trace.scratch().allocateShared(old.length);
  if (drawn.empty()) {
    prior.draw(site.parameters, trace.random, &array);
    for (int64_t i = 0; i < old.length; ++i)
      drawn.push_back(array.real(i) - means.real(i));
  }
  double cosine = std::cos(offset), sine = std::sin(offset);
  for (int64_t i = 0; i < old.length; ++i)
    array.initialise(i, means.real(i) + (old.real(i) - means.real(i)) * cosine +
                            drawn[i] * sine);
  logCorrection = prior.logDensity(site.parameters, site.value) -
                  prior.logDensity(site.parameters, toWord(&array));
  return toWord(&array);
}

Word SiteProposal::visit(const SiteView &site) {
  logCorrection = 0;
  SupportKind supportKind = site.distribution->supportKind;
  if (kind == Kind::Shift && supportKind == SupportKind::RealLine)
    return toWord(clampFinite(fromWord<double>(site.value) + offset));
  if (kind == Kind::Shift && supportKind == SupportKind::Positive)
    return shiftPositive(site.value);

  support = site.distribution->support(site.parameters);
  if (kind == Kind::Probe ||
      (kind == Kind::Cycle && classCount() > mostClasses))
    return site.value;
  if (kind == Kind::Cycle) {
    uint64_t position =
        site.value - support.first + static_cast<int64_t>(offset);
    return support.first + static_cast<int64_t>(position < classCount()
                                                    ? position
                                                    : position - classCount());
  }
  if (kind == Kind::Turn)
    return turn(site);
  if (supportKind == SupportKind::Interval)
    return shiftBounded(site.value);
  return site.distribution->signature.result.rank > 0 ? shiftElement(site.value)
                                                      : shiftInt(site.value);
}

} // namespace ppl::runtime
