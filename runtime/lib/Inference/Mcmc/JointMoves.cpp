#include "JointMoves.h"

#include "SiteKernels.h"

namespace ppl::runtime {

constexpr size_t mostTriedInASweep = 4;

JointMoves::JointMoves(Trace &trace) {
  const std::vector<LatentLayout> &layouts = trace.program.latents;
  std::vector<char> hasLatentChild(trace.model.description.factorCount + 1);
  for (size_t index = 0; index < layouts.size(); ++index)
    for (int64_t factor : trace.statement(index).dependsOn)
      hasLatentChild[factor] |= layouts[index].canRun;
  for (int64_t index = 0; index < std::ssize(layouts); ++index) {
    if (!layouts[index].canRun ||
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
  if (trace.latents().size() > 1) {
    Parent &first = parents.emplace_back(Parent{
        trace.latents().front().statement, {}, {-1, "redraw"}, {}, true});
    first.dependents.fill(std::vector<char>(layouts.size(), true));
  }

  std::vector<int64_t> counters = findCounters(trace);
  for (size_t i = 0; i < std::min(counters.size(), mostTriedInASweep); ++i)
    if (auto layout = ComponentLayout::find(trace, counters[i]))
      splitMerges.emplace_back(std::move(*layout));
}

void JointMoves::tryRedraw(Mover &mover, Parent &parent) {
  if (!parent.redrawChance.comesUp(mover.random()))
    return;
  mover.figures = &parent.redrawFigures;
  bool isAccepted = redraw(mover, parent.statement,
                           parent.dependents[mover.random().next() % 2]);
  parent.redrawChance.adapt(mover.adaptationRate, isAccepted);
}

void JointMoves::tryCarry(Mover &mover, Parent &parent, double ownWidth) {
  constexpr double leastGain = 1.5;
  if (!parent.carry || !parent.carryChance.comesUp(mover.random()))
    return;
  std::optional<Site> site = pickSite(mover.trace(), parent.statement);
  if (!site)
    return;
  mover.figures = &parent.carryFigures;
  parent.carry->move(mover, *site, parent.carryWidth);
  parent.carryChance.adapt(mover.adaptationRate,
                           parent.carryWidth.value > leastGain * ownWidth);
}

void JointMoves::run(Mover &mover,
                     const std::function<double(int64_t)> &widthOf,
                     const std::function<void()> &finish) {
  Trace &trace = mover.trace();
  for (size_t i = 0; i < std::min(parents.size(), mostTriedInASweep); ++i) {
    Parent &parent = parents[parents.size() <= mostTriedInASweep
                                 ? i
                                 : mover.random().below(parents.size())];
    if (!std::exchange(parent.isPlanned, true)) {
      for (bool isTransitive : {false, true})
        parent.dependents[isTransitive] = dependentsOf(
            trace.model.description, parent.statement, isTransitive);
      parent.carry = Carry::plan(trace, parent.statement);
    }
    tryRedraw(mover, parent);
    finish();
    tryCarry(mover, parent, widthOf(parent.statement));
    finish();
  }
  // Splitting restarts the trace, which would not respect a held site.
  if (mover.walker.held)
    return;
  for (SplitMerge &kernel : splitMerges) {
    kernel.move(mover, [&](int64_t statement) {
      return widthOf(statement) / Width::inSds;
    });
    finish();
  }
}

std::vector<KernelFigures> JointMoves::figures() const {
  std::vector<KernelFigures> list;
  for (const Parent &parent : parents)
    list.insert(list.end(), {parent.redrawFigures, parent.carryFigures});
  for (const SplitMerge &kernel : splitMerges)
    list.push_back(kernel.figures);
  return list;
}

} // namespace ppl::runtime
