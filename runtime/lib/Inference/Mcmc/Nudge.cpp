#include "Nudge.h"

#include "../Transform.h"

namespace ppl::runtime {

Word Nudge::shiftInt(Word value) {
  int64_t moved;
  if (!(std::fabs(offset) < 0x1p62) ||
      __builtin_add_overflow(value, static_cast<int64_t>(std::floor(offset)),
                             &moved) ||
      moved < support.first ||
      (support.kind == SupportKind::Finite && moved > support.last))
    return refuse(value);
  return moved;
}

Word Nudge::shiftBounded(Word value) {
  Transform transform(support);
  double free;
  transform.unconstrain(value, &free);
  double before = transform.constrain(&free, trace.arena).logJacobian;
  free += offset;
  Transform::Constrained moved = transform.constrain(&free, trace.arena);
  logCorrection = moved.logJacobian - before;
  return moved.isExact ? moved.value : refuse(value);
}

Word Nudge::shiftElement(Word value) {
  Array &array = *trace.arena.copy(fromWord<const Array *>(value), 1);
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
    // A shift of one share's log, with Jacobian the product of the shares.
    array.initialise(element, array.real(element) * std::exp(offset));
    double sum = 0;
    for (int64_t i = 0; i < array.length; ++i)
      sum += array.real(i);
    for (int64_t i = 0; i < array.length; ++i) {
      double share = array.real(i) / sum;
      if (i == element ? !(share >= leastPositive) : !(share > 0))
        return refuse(value);
      array.initialise(i, share);
    }
    logCorrection = offset - asReal(array.length) * std::log(sum);
  }
  return toWord(&array);
}

/// A turn keeps the prior invariant, so the correction cancels the prior's
/// gain.
Word Nudge::turn(const SiteView &site) {
  const Distribution &prior = *site.distribution;
  const auto &means = *fromWord<const Array *>(site.parameters[0]);
  const auto &old = *fromWord<const Array *>(site.value);
  Array &array = *trace.arena.allocateShared(old.length);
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

Word Nudge::visit(const SiteView &site) {
  logCorrection = 0;
  SupportKind supportKind = site.distribution->supportKind;
  if (kind == Kind::Shift && supportKind == SupportKind::RealLine)
    return toWord(clampFinite(fromWord<double>(site.value) + offset));
  if (kind == Kind::Shift && supportKind == SupportKind::Positive) {
    double moved = std::max(fromWord<double>(site.value), leastPositive) *
                   std::exp(offset);
    logCorrection = offset;
    return moved == clampPositive(moved) ? toWord(moved) : refuse(site.value);
  }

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
