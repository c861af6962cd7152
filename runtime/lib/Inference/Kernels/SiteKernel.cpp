#include "SiteKernel.h"

namespace ppl::runtime {

void SiteKernel::move(Transition &transition) {
  Trace &trace = transition.trace();
  for (int64_t repeat = 0; repeat < transition.repeats; ++repeat) {
    int64_t ordinal = 0;
    trace.forEachSite(statement, [&](Site site) {
      if (!trace.isObserved(site))
        moveSite(transition, site, ordinal);
      ++ordinal;
    });
  }
}

static double gainAt(Transition &transition, Site site, SiteProposal &proposal,
                     double offset) {
  proposal.offset = offset;
  double gain = transition.gainOf(transition.chain.update(site));
  return gain + proposal.logCorrection;
}

/// Bisects for the last value that floating point can score. If the density has
/// fallen to nothing before it, the overflow cut nothing off. Otherwise the
/// overflow is repeated with no excuse, which warns or ends the run.
[[gnu::cold]] static void investigateOverflow(Transition &transition, Site site,
                                              SiteProposal &proposal) {
  Trace &trace = transition.trace();
  double valid = 0, invalid = proposal.offset;
  for (int halving = 0; halving < tuning::mostHalvings; ++halving) {
    transition.chain.settle(/*isAccepted=*/false);
    int64_t before = trace.excusedCount;
    double middle = (valid + invalid) / 2;
    double gain = gainAt(transition, site, proposal, middle);
    if (trace.excusedCount == before && gain < -tuning::negligibleLogRatio)
      return;
    (trace.excusedCount == before ? valid : invalid) = middle;
  }
  transition.chain.settle(/*isAccepted=*/false);
  ScopedExcuse none(trace, Excused::Nothing);
  gainAt(transition, site, proposal, invalid);
}

double proposeShift(Transition &transition, Site site, SiteProposal &proposal,
                    double offset) {
  Trace &trace = transition.trace();
  int64_t before = trace.excusedCount;
  double gain = gainAt(transition, site, proposal, offset);
  // In warm-up the chain itself may be far out, as may sites just drawn.
  if (trace.excusedCount != before && !transition.isAdapting() &&
      trace.excused == Excused::FloatingPoint &&
      !trace.proposalChangesStructure()) [[unlikely]] {
    investigateOverflow(transition, site, proposal);
    return -INFINITY;
  }
  return gain;
}

void proposeAfresh(Transition &transition, Site site) {
  const Statement &source = transition.trace().statement(site.statement);
  if (!source.proposal && source.distribution->signature.isImproper)
    return;
  double gain = transition.gainOf(transition.chain.update(site));
  // Most draws from a vague prior are rounded to the least real. To a chain
  // that is still far out that can look better, and no gradient leads back from
  // it.
  if (transition.adaptationRate == tuning::earlyRate &&
      source.distribution->supportKind == SupportKind::Positive &&
      isAtEdge(numberAt(transition.trace(), site)))
    gain = -INFINITY;
  transition.settleByMetropolis(site,
                                gain + transition.trace().proposalLogRatio());
}

} // namespace ppl::runtime
