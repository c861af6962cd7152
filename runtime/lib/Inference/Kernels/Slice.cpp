#include "Slice.h"

namespace ppl::runtime {

static void sliceElement(Transition &transition, Site site, int64_t element,
                         Width &width, bool isWide) {
  Trace &trace = transition.trace();
  Random &random = trace.random;
  SiteProposal proposal(trace);
  proposal.element = element;
  proposal.mayLeaveEdge = transition.isAdapting();
  // An int stands for a real anywhere in the unit interval above it.
  double fraction = 0;
  if (!isContinuous(priorOf(trace, site.statement).supportKind)) {
    fraction = random.uniform();
    width.value = std::max(width.value, tuning::firstWidth);
    proposal.choosePartner(lengthOf(trace, site));
  }
  // A far wider interval serves long tails, and can reach another mode.
  double length = width.value *
                  (isWide ? std::pow(tuning::rarely, 1 + random.uniform()) : 1);
  int misses = 0;
  bool hasMoved = withinBand(transition, width, [&] {
    double level = -random.exponential();
    double left = -length * random.uniform(), right = left + length;
    // From an edge, there may be nothing nearby for the interval to shrink to.
    for (; misses < (proposal.startsAtEdge() ? 2 : tuning::mostIterations);
         ++misses) {
      double offset = left + (right - left) * random.uniform();
      if (transition.settle(proposeShift(transition, site, proposal,
                                         fraction + offset) > level))
        return true;
      (offset < 0 ? left : right) = offset;
    }
    return false;
  });
  if (!isWide && (hasMoved || !proposal.startsAtEdge()))
    width.adapt(transition.adaptationRate,
                tuning::sliceMisses - std::min(misses, 8));
}

void Slice::moveSite(Transition &transition, Site site, int64_t ordinal) {
  Trace &trace = transition.trace();
  int64_t length = lengthOf(trace, site);
  SupportKind kind = priorOf(trace, site.statement).supportKind;
  if (length == 1 &&
      (kind == SupportKind::Simplex || kind == SupportKind::Composition))
    return;
  // Each element's update copies and scores the whole array, so a long array
  // has only some of its elements updated.
  int64_t count = std::min(length, tuning::mostElements);
  for (int64_t i = 0; i < count; ++i) {
    auto element =
        count == length ? i : static_cast<int64_t>(trace.random.below(length));
    Width &width = widths.at(trace, site, ordinal, element);
    sliceElement(transition, site, element, width,
                 /*isWide=*/trace.random.below(longEvery) == 0);
    widths.learnFrom(width, transition.adaptationRate);
  }
  if (trace.random.below(longEvery) == 0)
    proposeAfresh(transition, site);
}

} // namespace ppl::runtime
