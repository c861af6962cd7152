#include "SiteProposal.h"
#include "Sites.h"

namespace ppl::runtime {

void SiteProposal::choosePartner(int64_t length) {
  if (length > 1)
    partner = (element + 1 + trace.random.below(length - 1)) % length;
}

Word SiteProposal::shiftInt(Word value, const Support &support) {
  int64_t moved;
  if (!(std::fabs(offset) < 0x1p62) ||
      __builtin_add_overflow(value, static_cast<int64_t>(std::floor(offset)),
                             &moved) ||
      moved < support.first ||
      (support.kind == SupportKind::Finite && moved > support.last))
    return refuse(value);
  return moved;
}

Word SiteProposal::shiftCount(Word value) {
  Array &counts = *trace.scratch().copy(fromWord<const Array *>(value), 1);
  double step = std::floor(offset);
  if (step < -asReal(counts.integer(element)) ||
      step > asReal(counts.integer(partner)))
    return refuse(value);
  counts.weightTotal = 0;
  counts.elements()[element].word += static_cast<int64_t>(step);
  counts.elements()[partner].word -= static_cast<int64_t>(step);
  return toWord(&counts);
}

Word SiteProposal::shiftConstrained(Word value, const Support &support) {
  Bijector bijector(support);
  size_t size = bijector.size();
  if (free.size() != 2 * size) {
    free.resize(2 * size);
    bijector.unconstrain(value, free.data());
    origin = bijector.constrain(free.data(), trace.scratch());
  }
  if (size == 0 || (!origin.isExact && !mayLeaveEdge))
    return value;
  // The last share of a simplex is the unit of the others.
  bool shiftsAll = std::cmp_equal(element, size);
  double outward = 0;
  for (size_t i = 0; i < size; ++i) {
    free[size + i] =
        free[i] + (shiftsAll ? -offset : std::cmp_equal(i, element) * offset);
    outward += std::fabs(free[size + i]) - std::fabs(free[i]);
  }
  Bijector::Constrained moved =
      bijector.constrain(free.data() + size, trace.scratch());
  logCorrection = moved.logJacobian - origin.logJacobian;
  return moved.isExact || (!origin.isExact && outward < 0) ? moved.value
                                                           : refuse(value);
}

Word SiteProposal::visit(const SiteView &site) {
  logCorrection = 0;
  SupportKind kind = site.distribution->supportKind;
  if (kind == SupportKind::RealLine)
    return toWord(clampFinite(fromWord<double>(site.value) + offset));
  if (kind == SupportKind::RealVector) {
    Array &vector =
        *trace.scratch().copy(fromWord<const Array *>(site.value), 1);
    vector.weightTotal = 0;
    vector.initialise(element, clampFinite(vector.real(element) + offset));
    return toWord(&vector);
  }
  if (kind == SupportKind::Composition)
    return shiftCount(site.value);
  Support support = site.distribution->support(site.parameters);
  return isContinuous(kind) ? shiftConstrained(site.value, support)
                            : shiftInt(site.value, support);
}

} // namespace ppl::runtime
