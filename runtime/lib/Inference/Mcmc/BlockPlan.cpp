#include "BlockPlan.h"

#include "SiteMoves.h"

namespace ppl::runtime {

/// The smallest statements first. A large one is worth a whole execution only
/// if its own updates cost that anyway; otherwise it moves as a group.
void BlockPlan::chooseMembers(Trace &trace,
                              const std::function<bool(int64_t)> &isGlobal) {
  constexpr int64_t mostCoordinates = 20, mostGlobalCoordinates = 200;
  constexpr int64_t smallestGroup = 3, mostGroups = 10;
  std::vector<std::pair<int64_t, int64_t>> bySize;
  for (int64_t index : candidates) {
    int64_t size = 0;
    trace.forEachSite(index, [&](Site site) {
      size += trace.isObserved(site) ? 0 : lengthOf(trace, site);
    });
    bySize.emplace_back(size, index);
  }
  std::ranges::sort(bySize);

  isMember.resize(trace.program.latents.size());
  std::vector<Coordinates::Member> members;
  int64_t total = 0, groupCount = 0;
  for (auto [size, statement] : bySize) {
    bool fits = total + size <=
                (isGlobal(statement) ? mostGlobalCoordinates : mostCoordinates);
    if (fits && size > 0) {
      total += size;
      isMember[statement] = true;
      members.push_back({statement});
    } else if (size >= smallestGroup && groupCount++ < mostGroups &&
               trace.statement(statement).distribution->supportKind !=
                   SupportKind::Simplex) {
      members.push_back({statement, /*isGroup=*/true});
      mostTurns = 2;
    }
  }
  if (block.emplace(trace, std::move(members)).size() < 2)
    block.reset();
}

/// Curvature shows a ridge at once, however slowly the chain moves along it.
/// Draws then correct it where the posterior is not Gaussian.
void BlockPlan::learn(Transition &transition, double progress,
                      const std::function<bool(int64_t)> &isGlobal) {
  constexpr double stages[] = {0.02, 0.05, 0.09, 0.14, 0.24, 0.44, 0.9};
  constexpr size_t curvatureStages = 4;
  if (stage == std::size(stages) || progress < stages[stage])
    return;
  if (stage++ == 0)
    chooseMembers(transition.trace(), isGlobal);
  if (!block || !block->locate(transition.trace()))
    return;
  if (stage <= curvatureStages || !block->hasShape()) {
    if (!block->hasShape() || stage == curvatureStages || block->hasSlowAxes())
      block->fitCurvature(transition);
  } else if (block->fitDraws()) {
    hasFittedDraws = true;
    turnCount = 0;
  }
}

void BlockPlan::move(Transition &transition) {
  constexpr double usefulFrom = 0.08, renewalPerSweep = 1.4, settledAfter = 10;
  bool isAdapting = transition.adaptationRate > 0;
  if (!block || !(isAdapting || isNeeded()) ||
      !block->locate(transition.trace()))
    return;
  int turns = isNeeded() && hasFittedDraws && isAdapting;
  if (isNeeded() && renewal > usefulFrom)
    turns = std::min(static_cast<int>(std::ceil(renewalPerSweep / renewal)),
                     mostTurns);
  if (isNeeded() && !replacesSites())
    block->sliceSlowAxes(transition);
  for (int turn = 0; turn < turns; ++turn) {
    double renewed = block->sliceAround(transition);
    if (isAdapting)
      renewal += (renewed - renewal) / (settledAfter + ++turnCount);
    if (isAdapting && turn + 1 < turns)
      block->remember();
  }
  if (isAdapting)
    block->remember();
}

} // namespace ppl::runtime
