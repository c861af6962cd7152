#include "Redraw.h"

#include "State/SiteProposal.h"

namespace ppl::runtime {

/// By statement. An address can pass between keyed statements, and the reverse
/// move must treat it as the forward one did, so those are marked together.
static std::vector<char> marksOf(const Trace &trace,
                                 std::span<const int64_t> statements) {
  std::vector<char> marks(trace.program.latents.size());
  bool hasKeyed = false;
  for (int64_t statement : statements) {
    marks[statement] = true;
    hasKeyed |= trace.statement(statement).isKeyed;
  }
  for (int64_t index = 0; hasKeyed && index < std::ssize(marks); ++index)
    marks[index] |= trace.statement(index).isKeyed;
  return marks;
}

void Redraw::propose(Transition &transition, Site site, size_t siteCount) {
  Trace &trace = transition.trace();
  const Statement &source = trace.statement(statement);
  std::optional<SiteProposal> shift;
  if (source.type == ValueType{ScalarType::Int, 0} && trace.random.next() % 2)
    shift.emplace(trace).offset = trace.random.next() % 2 ? 1 : -1;
  else if (!source.proposal && source.distribution->signature.isImproper)
    shift.emplace(trace);
  Outcome outcome = transition.chain.updateAndRedraw(
      site, marksOf(trace, dependents[trace.random.below(dependents.size())]));
  double logRatio = transition.gainOf(outcome) + trace.proposalLogRatio() +
                    (shift ? shift->logCorrection : 0);
  if (outcome == Outcome::Complete) {
    size_t newCount = 0;
    trace.forEachSite(statement, [&](Site) { ++newCount; });
    logRatio += std::log(asReal(siteCount) / asReal(newCount));
  }
  transition.settleByMetropolis(site, logRatio);
}

void Redraw::move(Transition &transition) {
  Trace &trace = transition.trace();
  std::vector<Site> sites;
  for (int64_t repeat = 0; repeat < transition.repeats; ++repeat) {
    sites.clear();
    trace.forEachSite(statement, [&](Site site) { sites.push_back(site); });
    if (sites.empty())
      return;
    Site site = sites[trace.random.below(sites.size())];
    if (!trace.isObserved(site))
      propose(transition, site, sites.size());
  }
}

} // namespace ppl::runtime
