#include "WorkShare.h"

#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

void WorkShare::Record::add(Reals from, Reals to, double spent) {
  squaredJumps.resize(from.size());
  for (size_t i = 0; i < from.size(); ++i)
    squaredJumps[i] += square(to[i] - from[i]);
  ++count;
  work += spent;
}

double WorkShare::Record::jumpIn(const Hamiltonian &hamiltonian,
                                 const std::vector<char> &isFrozen) const {
  const SmoothDensity &density = hamiltonian.density;
  double least = 2;
  for (size_t statement = 0; statement < density.statementCount();
       ++statement) {
    double sum = 0, moving = 0;
    for (size_t i = density.begin(statement); i < density.end(statement); ++i)
      if (double variance = hamiltonian.window.varianceOf(i); variance > 0) {
        sum += squaredJumps[i] / (count * variance);
        ++moving;
      }
    if (moving > 0 && !isFrozen[statement])
      least = std::min(least, sum / moving);
  }
  return least;
}

/// With such jumps, a quarter of the draws are effective.
constexpr double ampleJump = 0.8;
constexpr double usualShare = 0.06;

int64_t WorkShare::periodOf(Merit follower, Merit leader, double share) {
  return static_cast<int64_t>(
      std::clamp(follower.work / (share * leader.work), 1.0, 1e6));
}

void WorkShare::letSlicingLead() {
  slicingLeads = true;
  settledCount = 0;
  slicedEvery = 1;
  gradientsEvery = periodOf(ofGradients, ofSliced, usualShare);
}

bool WorkShare::slicingCovers() const {
  return slicedEvery == 1 && ofSliced.jump > ampleJump;
}

void WorkShare::decide(const Hamiltonian &hamiltonian,
                       const std::vector<char> &isFrozen, bool diverges,
                       bool isStructureFixed) {
  constexpr double settledJump = 1.3, shareInTrouble = 0.5, fewestTurns = 8,
                   shortestWindow = 25;
  for (auto [record, merit] :
       {std::pair(&sliced, &ofSliced), {&gradients, &ofGradients}}) {
    if (record->count > 0)
      merit->work = record->work / record->count;
    // A short window's variances may be those of a chain on its way in.
    if (record->count >= fewestTurns &&
        hamiltonian.window.count >= shortestWindow)
      merit->jump = record->jumpIn(hamiltonian, isFrozen);
    if (record->count >= fewestTurns)
      *record = {};
  }
  // Keeping a draw costs about one step, whichever made it.
  auto efficiency = [&](Merit merit) {
    return merit.jump / (merit.work + hamiltonian.workOfStep());
  };
  slicingLeads = ofGradients.jump > 0 &&
                 ofSliced.jump > std::min(ampleJump, ofGradients.jump) &&
                 efficiency(ofSliced) > efficiency(ofGradients);

  if (ofGradients.work == 1)
    ofGradients.work = 10 * hamiltonian.workOfStep();
  bool isPoor =
      diverges || (ofGradients.jump > 0 && ofGradients.jump < ampleJump / 4);
  settledCount = !slicingLeads && !diverges && ofGradients.jump > settledJump
                     ? settledCount + 1
                     : 0;

  // A structure that comes and goes has had a short warm-up, in part of its
  // space.
  bool isUnsure = !isStructureFixed && ofSliced.jump > ampleJump;
  // An odd period does not keep step with those of the sliced kernels' own
  // moves.
  slicedEvery = slicingLeads || isUnsure
                    ? 1
                    : periodOf(ofSliced, ofGradients,
                               isPoor ? shareInTrouble : usualShare) |
                          1;
  gradientsEvery =
      slicingLeads
          ? periodOf(ofGradients, ofSliced,
                     ofSliced.jump > ampleJump ? usualShare : shareInTrouble)
          : 1;
}

} // namespace ppl::runtime
