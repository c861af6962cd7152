#include "Nuts.h"

#include "Tuning.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace ppl::runtime {

static double energyOf(const Nuts::State &state) {
  return dot(state.momentum, state.momentum) / 2 - state.logDensity;
}

/// No step changes the energy much, so only a fall from far out could overflow.
double Nuts::weightOf(const State &state) const {
  return std::exp(std::min(firstEnergy - state.energy, 600.0));
}

double Nuts::integrate(const State &from, double duration, int count,
                       State &to) {
  for (Point *point : {&to.position, &to.momentum, &to.gradient})
    point->resize(from.position.size());
  double step = duration / count;
  for (int i = 0; i < count; ++i) {
    const State &last = i == 0 ? from : to;
    addScaled(last.momentum, i == 0 ? step / 2 : step, last.gradient,
              to.momentum);
    addScaled(last.position, step, to.momentum, to.position);
    to.logDensity = target.evaluate(to.position, to.gradient);
    ++trajectory.stepCount;
    if (to.logDensity == -INFINITY)
      return INFINITY;
  }
  addScaled(to.momentum, step / 2, to.gradient, to.momentum);
  to.energy = energyOf(to);
  return std::fabs(to.energy - from.energy);
}

Nuts::Step Nuts::takeStep(const State &from, double step, State &to) {
  double error = integrate(from, step, 1, to);
  // No shorter step would pass a hard constraint.
  if (error == INFINITY)
    return Step::Impossible;
  ++judgedCount;
  trajectory.acceptance +=
      error <= tuning::mostEnergyError ? std::min(weightOf(to), 1.0) : 0;
  int parts = 1;
  while (!(error <= tuning::mostEnergyError) && parts < tuning::mostStepParts)
    error = integrate(from, step, parts *= 2, to);
  if (!(error <= tuning::mostEnergyError))
    return error == INFINITY ? Step::Impossible : Step::Divergent;
  // The way back must choose the same number of parts.
  for (int fewer = 1; fewer < parts; fewer *= 2)
    if (error = integrate(to, -step, fewer, returned);
        error <= tuning::mostEnergyError || (fewer == 1 && error == INFINITY))
      return Step::Irreversible;
  return Step::Taken;
}

size_t Nuts::spareState() {
  // At most three states for each level of the tree, so they fit in one word.
  uint64_t used = 0;
  for (const Tree &tree : trees)
    used |= uint64_t{1} << tree.first | uint64_t{1} << tree.last |
            uint64_t{1} << tree.chosen;
  auto spare = static_cast<size_t>(std::countr_one(used));
  if (spare == states.size())
    states.emplace_back();
  return spare;
}

/// The checks across the join catch a turn that the ends alone would miss.
bool Nuts::turns(const Tree &earlier, const Tree &later, double step) const {
  auto between = [&](size_t from, size_t to) {
    const State &first = states[step > 0 ? from : to],
                &last = states[step > 0 ? to : from];
    return !(leastProgress(first.position, last.position, first.momentum,
                           last.momentum) > 0);
  };
  return between(earlier.first, later.last) ||
         (later.first != later.last && (between(earlier.first, later.first) ||
                                        between(earlier.last, later.last)));
}

bool Nuts::grow(size_t from, int depth, double step, Random &random) {

  if (depth == 0) {
    size_t index = spareState();
    State &state = states[index];
    Step outcome = takeStep(states[from], step, state);
    trajectory.isCutShort =
        outcome == Step::Irreversible || outcome == Step::Divergent;
    if (outcome == Step::Divergent)
      trajectory.divergence =
          std::ranges::max_element(state.momentum, {},
                                   [](double x) { return std::fabs(x); }) -
          state.momentum.begin();
    if (outcome == Step::Taken)
      trees.push_back({index, index, index, weightOf(state)});
    return outcome == Step::Taken;
  }
  if (!grow(from, depth - 1, step, random) ||
      !grow(trees.back().last, depth - 1, step, random))
    return false;
  Tree later = trees.back();
  trees.pop_back();
  Tree &earlier = trees.back();
  if (depth >= leastDepth && turns(earlier, later, step))
    return false;
  earlier.last = later.last;
  earlier.weight += later.weight;
  if (random.uniform() * earlier.weight < later.weight)
    earlier.chosen = later.chosen;
  return true;
}

Nuts::Trajectory Nuts::run(const State &start, double stepSize, int mostDepth,
                           Random &random) {
  trees.clear();
  size_t origin = spareState();
  states[origin] = start;
  trees.push_back({origin, origin, origin, 1});
  firstEnergy = states[origin].energy = energyOf(start);
  trajectory = {};
  judgedCount = 0;
  int depth = 0;
  for (double step = stepSize; depth < mostDepth; ++depth) {
    if (random.next() % 2) {
      step = -step;
      std::swap(trees.front().first, trees.front().last);
    }
    if (!grow(trees.front().last, depth, step, random))
      break;
    Tree later = trees.back();
    trees.pop_back();
    Tree &whole = trees.front();
    // Favouring the new half moves further, and is still reversible.
    if (random.uniform() * whole.weight < later.weight) {
      whole.chosen = later.chosen;
      trajectory.hasMoved = true;
    }
    if (depth + 1 >= leastDepth && turns(whole, later, step))
      break;
    whole.last = later.last;
    whole.weight += later.weight;
  }
  trajectory.chosen = &states[trees.front().chosen];
  trajectory.isSaturated = depth == mostDepth;
  trajectory.acceptance /=
      static_cast<double>(std::max<int64_t>(judgedCount, 1));
  return trajectory;
}

double Nuts::findStepSize(const State &start, double stepSize) {
  trees.clear();
  State &end = states[spareState()];
  auto isAccepted = [&](double step) {
    return integrate(start, step, 1, end) < INFINITY &&
           energyOf(start) - end.energy > std::log(tuning::nutsAcceptance);
  };
  int tries = 0;
  while (stepSize < 1 && ++tries < tuning::mostIterations &&
         isAccepted(2 * stepSize))
    stepSize *= 2;
  while (++tries < tuning::mostIterations && !isAccepted(stepSize))
    stepSize /= 2;
  return stepSize;
}

} // namespace ppl::runtime
