#include "Carry.h"

#include "State/Bijector.h"
#include "State/ScopedCallback.h"
#include "State/SiteProposal.h"

namespace ppl::runtime {

std::optional<Carry> Carry::plan(const Trace &trace, int64_t statement) {
  const Statement &parent = trace.statement(statement);
  const std::vector<LatentLayout> &layouts = trace.program.latents;
  if (layouts[statement].changesStructure || parent.type.rank > 0 ||
      !isContinuous(parent.distribution->supportKind))
    return std::nullopt;
  Carry carry;
  for (size_t index = 0; index < layouts.size(); ++index) {
    const Statement &child = trace.statement(index);
    carry.isChild.push_back(
        layouts[index].canRun && &child != &parent &&
        !layouts[index].changesStructure && child.distribution->toStandard &&
        std::ranges::binary_search(child.dependsOn, parent.factor));
  }
  if (std::ranges::count(carry.isChild, true) == 0)
    return std::nullopt;
  return carry;
}

/// A redraw leaves its sites' densities out of the ratio, which here is exactly
/// what their Jacobian would cancel.
class Carry::Follower : public ScopedCallback {
public:
  Follower(Trace &trace, Carry &carry) : ScopedCallback(trace), carry(carry) {}

  Word draw(int64_t statement, const Parameters &parameters,
            const Text *) override {
    const Distribution &prior = distributionOf(statement);
    bool isArray = prior.signature.result.rank > 0;
    int64_t length = isArray ? prior.support(parameters).length : 1;
    size_t first = std::exchange(used, used + length);
    Word value =
        isLearning
            ? trace.valueOf(trace.siteBeingDrawn())
            : prior.fromStandard(
                  parameters, carry.standards.data() + first,
                  isArray ? trace.scratch().allocateShared(length) : nullptr);
    meetsEdge |= prior.supportKind == SupportKind::Positive &&
                 isAtEdge(fromWord<double>(value));
    if (!isLearning)
      return value;
    carry.standards.resize(used);
    prior.toStandard(parameters, value, carry.standards.data() + first);
    return value;
  }

  bool isLearning = true;
  /// A child stands for a whole tail, and so has no one standardised value.
  bool meetsEdge = false;
  size_t used = 0;

private:
  Carry &carry;
};

void Carry::move(const Transition &transition, Site site, Width &width) {
  Trace &trace = transition.trace();
  Follower follower(trace, *this);
  SiteProposal proposal(trace);
  proposal.kind = SiteProposal::Kind::Probe;
  trace.updateAndRedraw(site, isChild);
  trace.discard();

  if (follower.meetsEdge)
    return;
  follower.isLearning = false;
  proposal.kind = SiteProposal::Kind::Shift;
  transition.slice(width, [&](double offset) {
    follower.used = 0;
    follower.meetsEdge = false;
    proposal.offset = offset;
    double gain =
        transition.gainOf(transition.chain.updateAndRedraw(site, isChild));
    return follower.meetsEdge ? -INFINITY : gain + proposal.logCorrection;
  });
}

} // namespace ppl::runtime
