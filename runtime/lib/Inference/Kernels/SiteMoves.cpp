#include "SiteMoves.h"

#include "State/Bijector.h"

namespace ppl::runtime {

static SupportKind kindOf(const Trace &trace, int64_t statement) {
  return trace.statement(statement).distribution->supportKind;
}

int64_t lengthOf(const Trace &trace, Site site) {
  if (trace.statement(site.statement).type.rank == 0)
    return 1;
  int64_t length = fromWord<const Array *>(trace.valueOf(site))->length;
  return kindOf(trace, site.statement) == SupportKind::CorrelationFactor
             ? length * (length - 1) / 2
             : length;
}

Support supportOf(Trace &trace, Site site) {
  SiteProposal proposal(trace);
  proposal.kind = SiteProposal::Kind::Probe;
  trace.update(site);
  trace.discard();
  return proposal.support;
}

Support fixedSupport(const Statement &statement, Support support) {
  if (support.kind == SupportKind::Interval && hasMovingBounds(statement))
    support.kind = SupportKind::RealLine;
  return support;
}

std::vector<int64_t> findCounters(const Trace &trace) {
  std::vector<int64_t> counters;
  for (int64_t index = 0; index < std::ssize(trace.program.latents); ++index) {
    const LatentLayout &layout = trace.program.latents[index];
    if (layout.changesStructure && layout.region == 0 &&
        trace.statement(index).type == ValueType{ScalarType::Int, 0})
      counters.push_back(index);
  }
  return counters;
}

/// The proposal is read only after the update has set it.
static double gainAt(const Transition &transition, Site site,
                     SiteProposal &proposal, double offset) {
  proposal.offset = offset;
  double gain = transition.gainOf(transition.chain.update(site));
  return gain + proposal.logCorrection;
}

bool enumerate(const Transition &transition, Site site, uint64_t mostClasses) {
  SiteProposal proposal(transition.trace());
  proposal.kind = SiteProposal::Kind::Cycle;
  proposal.mostClasses = mostClasses;
  double gain = gainAt(transition, site, proposal, 1);
  uint64_t count = proposal.classCount();
  if (count == 1 || count > mostClasses) {
    transition.chain.settle(/*isAccepted=*/false);
    return count == 1;
  }
  if (count == 2) {
    transition.settle(transition.random().uniform() * (1 + std::exp(-gain)) <
                      1);
    return true;
  }

  std::vector<double> &weights = transition.chain.scratch;
  weights.resize(count);
  weights[0] = 0;
  weights[1] = gain;
  double peak = std::max(gain, 0.0), total = 0;
  for (uint64_t step = 2; step < count; ++step) {
    transition.chain.settle(/*isAccepted=*/false);
    weights[step] =
        gainAt(transition, site, proposal, static_cast<double>(step));
    peak = std::max(peak, weights[step]);
  }
  for (uint64_t step = 0; step < count; ++step)
    weights[step] = total += std::exp(weights[step] - peak);
  double level = total * transition.random().uniform();
  uint64_t chosen = 0;
  for (uint64_t step = 0; step + 1 < count; ++step)
    chosen += weights[step] <= level;
  // The last class that was tried is still in the trace.
  if (chosen != 0 && chosen + 1 != count) {
    transition.chain.settle(/*isAccepted=*/false);
    gainAt(transition, site, proposal, static_cast<double>(chosen));
  }
  transition.settle(chosen != 0);
  return true;
}

/// Another element than `proposal.element`, if there is one.
static void choosePartner(const Transition &transition, Site site,
                          SiteProposal &proposal) {
  int64_t length = lengthOf(transition.trace(), site);
  if (length > 1)
    proposal.partner =
        (proposal.element + 1 + transition.random().below(length - 1)) % length;
}

void sliceSite(const Transition &transition, Site site, int64_t element,
               Width &width) {
  constexpr double leastIntWidth = 4;
  SiteProposal proposal(transition.trace());
  proposal.element = element;
  proposal.mayLeaveEdge = transition.adaptationRate > 0;
  // An int stands for a real anywhere in the unit interval above it.
  double fraction = 0;
  if (!isContinuous(kindOf(transition.trace(), site.statement))) {
    fraction = transition.random().uniform();
    width.value = std::max(width.value, leastIntWidth);
    choosePartner(transition, site, proposal);
  }
  transition.slice(width, [&](double offset) {
    return gainAt(transition, site, proposal, fraction + offset);
  });
}

double sliceAroundPrior(const Transition &transition, Site site) {
  SiteProposal proposal(transition.trace());
  proposal.kind = SiteProposal::Kind::Turn;
  int misses = 0;
  return transition.shrink(2 * std::numbers::pi, misses, [&](double angle) {
    return gainAt(transition, site, proposal, angle);
  });
}

static double intStep(Random &random, double width) {
  double distance = 1 + std::floor(std::fabs(random.normal()) * width / 4);
  return random.next() % 2 ? distance : -distance;
}

void stepSite(const Transition &transition, Site site, Width &width) {
  constexpr double targetAcceptance = 0.35;
  Random &random = transition.random();
  int64_t length = lengthOf(transition.trace(), site);
  if (length == 0)
    return;
  SiteProposal proposal(transition.trace());
  proposal.element = static_cast<int64_t>(random.below(length));
  choosePartner(transition, site, proposal);
  double offset = isContinuous(kindOf(transition.trace(), site.statement))
                      ? random.normal() * width.value / 4
                      : intStep(random, width.value);
  proposal.mayLeaveEdge = transition.adaptationRate > 0;
  bool isAccepted = transition.withinBand(width, [&] {
    return transition.settleByMetropolis(
        gainAt(transition, site, proposal, offset));
  });
  width.adapt(transition.adaptationRate, isAccepted - targetAcceptance);
}

static bool hasProposal(const Statement &source) {
  return source.proposal || !source.distribution->signature.isImproper;
}

void proposeAfresh(const Transition &transition, Site site) {
  if (!hasProposal(transition.trace().statement(site.statement)))
    return;
  double gain = transition.gainOf(transition.chain.update(site));
  transition.settleByMetropolis(gain + transition.trace().proposalLogRatio());
}

std::vector<char> dependentsOf(const Description &description,
                               int64_t statement, bool isTransitive) {
  const std::vector<Statement> &statements = description.statements;
  std::vector<char> marks(statements.size());
  std::vector<char> isCause(description.factorCount + 1);
  isCause[statements[statement].factor] = true;
  bool hasAny = false, hasKeyed = false;
  for (bool hasGrown = true; std::exchange(hasGrown, false);) {
    for (size_t index = 0; index < statements.size(); ++index) {
      const Statement &each = statements[index];
      if (marks[index] || each.kind != Statement::Kind::Latent ||
          std::ranges::none_of(each.dependsOn,
                               [&](int64_t factor) { return isCause[factor]; }))
        continue;
      marks[index] = hasAny = true;
      hasKeyed |= each.isKeyed;
      if (isTransitive)
        isCause[each.factor] = hasGrown = true;
    }
  }
  // An address can pass between keyed statements, and the reverse move must
  // treat it as the forward one did.
  for (size_t index = 0; hasKeyed && index < statements.size(); ++index)
    if (statements[index].isKeyed)
      marks[index] = true;
  return hasAny ? marks : std::vector<char>();
}

static size_t countSites(Trace &trace, int64_t statement) {
  size_t count = 0;
  trace.forEachSite(statement, [&](Site) { ++count; });
  return count;
}

std::optional<Site> pickSite(Trace &trace, int64_t statement) {
  size_t count = countSites(trace, statement);
  uint64_t skipped = count > 0 ? trace.random.below(count) : 0;
  std::optional<Site> picked;
  trace.forEachSite(statement, [&](Site site) {
    if (skipped-- == 0 && !trace.isObserved(site))
      picked = site;
  });
  return picked;
}

bool redraw(const Transition &transition, int64_t statement,
            const std::vector<char> &dependents) {
  Trace &trace = transition.trace();
  size_t count = countSites(trace, statement);
  std::optional<Site> site = pickSite(trace, statement);
  if (!site)
    return false;

  std::optional<SiteProposal> proposal;
  SupportKind kind = kindOf(trace, statement);
  if ((kind == SupportKind::Finite || kind == SupportKind::Counts) &&
      transition.random().next() % 2)
    proposal.emplace(trace).offset = intStep(transition.random(), 0);
  else if (!hasProposal(trace.statement(statement)))
    proposal.emplace(trace).kind = SiteProposal::Kind::Probe;
  Outcome outcome = transition.chain.updateAndRedraw(*site, dependents);
  double logRatio = transition.gainOf(outcome) + trace.proposalLogRatio() +
                    (proposal ? proposal->logCorrection : 0);
  if (outcome == Outcome::Complete)
    logRatio += std::log(static_cast<double>(count) /
                         static_cast<double>(countSites(trace, statement)));
  return transition.settleByMetropolis(logRatio);
}

} // namespace ppl::runtime
