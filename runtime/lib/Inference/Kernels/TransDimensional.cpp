#include "TransDimensional.h"

namespace ppl::runtime {

static void walk(Transition &transition, Site site, Width &width) {
  Trace &trace = transition.trace();
  int64_t length = lengthOf(trace, site);
  if (length == 0)
    return;
  SiteProposal proposal(trace);
  proposal.element = static_cast<int64_t>(trace.random.below(length));
  proposal.choosePartner(length);
  proposal.mayLeaveEdge = transition.isAdapting();
  double offset = trace.random.normal() * width.value / tuning::firstWidth;
  bool isInt = !isContinuous(priorOf(trace, site.statement).supportKind);
  if (isInt)
    offset = std::copysign(1 + std::floor(std::fabs(offset)), offset);
  ScopedExcuse excuse(trace,
                      isInt ? Excused::Overflow : Excused::FloatingPoint);
  bool isAccepted = withinBand(transition, width, [&] {
    return transition.settleByMetropolis(
        site, proposeShift(transition, site, proposal, offset));
  });
  width.adapt(transition.adaptationRate, isAccepted - tuning::walkAcceptance);
}

void TransDimensional::moveSite(Transition &transition, Site site,
                                int64_t ordinal) {
  Width &width = widths.at(transition.trace(), site, ordinal, 0);
  walk(transition, site, width);
  widths.learnFrom(width, transition.adaptationRate);
  proposeAfresh(transition, site);
}

} // namespace ppl::runtime
