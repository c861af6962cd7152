#include "JointMoves.h"

#include "SiteMoves.h"

namespace ppl::runtime {

constexpr size_t mostTriedInASweep = 4;

JointMoves::JointMoves(Trace &trace, const SiteKernels &siteKernels,
                       const std::function<bool(int64_t)> &takes)
    : siteKernels(siteKernels) {
  const std::vector<LatentLayout> &layouts = trace.program.latents;
  std::vector<char> hasLatentChild(trace.model.description.factorCount + 1);
  for (size_t index = 0; index < layouts.size(); ++index)
    for (int64_t factor : trace.statement(index).dependsOn)
      hasLatentChild[factor] |= layouts[index].canRun;
  for (int64_t index = 0; index < std::ssize(layouts); ++index) {
    if (!layouts[index].canRun || !takes(index) ||
        !hasLatentChild[trace.statement(index).factor])
      continue;
    Parent &parent = parents.emplace_back(
        Parent{index, {}, {index, "redraw"}, {index, "non-centred"}});
    // Only a redraw may be able to leave a branch or a support.
    if (layouts[index].changesStructure || layouts[index].movesSupport)
      parent.redrawChance.least = 0.5;
  }

  // Only a redraw of everything can free latents that a constraint ties
  // together.
  if (trace.latents().size() > 1 && takes(trace.latents().front().statement)) {
    Parent &first = parents.emplace_back(Parent{
        trace.latents().front().statement, {}, {-1, "redraw"}, {}, true});
    first.dependents.fill(std::vector<char>(layouts.size(), true));
  }
}

void JointMoves::tryRedraw(Transition &transition, Parent &parent) {
  if (!parent.redrawChance.comesUp(transition.random()))
    return;
  transition.countAs(&parent.redrawStatistics);
  bool isAccepted = redraw(transition, parent.statement,
                           parent.dependents[transition.random().next() % 2]);
  parent.redrawChance.adapt(transition.adaptationRate, isAccepted);
}

void JointMoves::tryCarry(Transition &transition, Parent &parent) {
  constexpr double leastGain = 1.5;
  if (!parent.carry || !parent.carryChance.comesUp(transition.random()))
    return;
  std::optional<Site> site = pickSite(transition.trace(), parent.statement);
  if (!site)
    return;
  transition.countAs(&parent.carryStatistics);
  parent.carry->move(transition, *site, parent.carryWidth);
  parent.carryChance.adapt(transition.adaptationRate,
                           parent.carryWidth.value >
                               leastGain *
                                   siteKernels.of(parent.statement).width());
}

void JointMoves::step(Transition &transition) {
  Trace &trace = transition.trace();
  for (size_t i = 0; i < std::min(parents.size(), mostTriedInASweep); ++i) {
    Parent &parent = parents[parents.size() <= mostTriedInASweep
                                 ? i
                                 : transition.random().below(parents.size())];
    if (!std::exchange(parent.isPlanned, true)) {
      for (bool isTransitive : {false, true})
        parent.dependents[isTransitive] = dependentsOf(
            trace.model.description, parent.statement, isTransitive);
      parent.carry = Carry::plan(trace, parent.statement);
    }
    tryRedraw(transition, parent);
    tryCarry(transition, parent);
  }
}

void JointMoves::report(std::vector<KernelStatistics> &list) const {
  for (const Parent &parent : parents)
    list.insert(list.end(), {parent.redrawStatistics, parent.carryStatistics});
}

} // namespace ppl::runtime
