#include "Hamiltonian.h"

#include "Lbfgs.h"
#include "Smoothness.h"

#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

Hamiltonian::Hamiltonian(Trace &trace, const GradientProgram &program,
                         NutsDevices devices)
    : devices(devices), state(trace, program), candidate(density.size()),
      gradient(density.size()) {
  start = {candidate, candidate, candidate};
  for (size_t coordinate : state.centreObserved(trace))
    metric.scales[coordinate] = 0;
}

double Hamiltonian::workOfStep() const {
  return density.work() + tuning::workOfLeapfrog +
         tuning::workOfCoordinate * asReal(density.size()) *
             (1 + asReal(metric.rank()) / 4);
}

double Hamiltonian::charge(ChainState &chain) {
  double work = workOfStep() *
                asReal(density.evaluationCount -
                       std::exchange(chargedCount, density.evaluationCount));
  chain.otherWork += work;
  return work;
}

double Hamiltonian::evaluate(Reals offset, std::span<double> derivatives) {
  metric.place(state.position, offset, candidate);
  double logDensity = density.evaluate(candidate, derivatives);
  metric.pullBack(derivatives);
  return logDensity;
}

bool Hamiltonian::locate(ChainState &chain) {
  if (chain.stamp() == std::exchange(locatedAt, chain.stamp()))
    return isLocated;
  isLocated = state.read(chain.trace);
  if (isLocated) {
    start.logDensity = density.evaluate(state.position, gradient);
    metric.pullBack(start.gradient = gradient);
    isLocated = std::isfinite(start.logDensity);
  }
  return isLocated;
}

void Hamiltonian::drawMomentum(Random &random) {
  for (size_t i = 0; i < start.momentum.size(); ++i)
    start.momentum[i] = metric.scales[i] > 0 ? random.normal() : 0;
}

/// The two densities differ by a constant, once the summed sites are counted.
/// NaN where the table of a sum no longer holds their chance exactly.
double Hamiltonian::gapFromTrace(const Trace &trace) {
  Point derivatives(density.size());
  double compiled = density.evaluate(state.position, derivatives),
         logChance = density.logChanceOfSummed(state.values);
  return logChance > -200 ? trace.logDensity().total() + state.logJacobian -
                                compiled - logChance
                          : NAN;
}

/// A point that the trace cannot hold is refused, which keeps the move
/// reversible.
bool Hamiltonian::moveTo(ChainState &chain, Reals offset) {
  Trace &trace = chain.trace;
  double oldGap = chain.verifies() ? gapFromTrace(trace) : NAN;
  metric.place(state.position, offset, candidate);
  bool isAccepted =
      state.drawAt(trace, candidate) && (!chain.hold || chain.hold(-1));
  chain.settle(isAccepted);
  locatedAt = isAccepted ? chain.stamp() : ChainState::Stamp();
  if (!isAccepted)
    return false;
  state.position.swap(candidate);
  if (double gap = std::isnan(oldGap) ? NAN : gapFromTrace(trace);
      std::fabs(gap - oldGap) >
      1e-6 * (1 + std::fabs(trace.logDensity().total()) + std::fabs(gap) +
              std::fabs(oldGap)))
    throw Error(
        concat("--verify found that a gradient move missed ", gap - oldGap,
               " of the change in log density. This is a fault in ppl"));
  return true;
}

void Hamiltonian::follow(Transition &transition) {
  ChainState &chain = transition.chain;
  drawMomentum(transition.random());
  if (chain.verifies())
    verifyGradient(*this, start.position, start.momentum);
  // While the metric is rough, long trajectories cost more than they tell.
  int depth =
      transition.isAdapting()
          ? std::min((tuning::mostDepth + fitCount) / 2, tuning::mostDepth)
          : tuning::mostDepth;
  Nuts::Trajectory trajectory =
      nuts.run(start, stepSize.value, depth, transition.random());
  if (!trajectory.hasMoved && !density.summed().empty())
    moveTo(chain, start.position);
  if (transition.count(trajectory.hasMoved &&
                       moveTo(chain, trajectory.chosen->position))) {
    start.gradient = trajectory.chosen->gradient;
    start.logDensity = trajectory.chosen->logDensity;
    if (transition.isAdapting())
      metric.pushForward(gradient = start.gradient);
  }

  if (transition.isAdapting()) {
    stepSize.adapt(trajectory.acceptance);
    ++tally.count;
    tally.steps += asReal(trajectory.stepCount);
    tally.cutShort += trajectory.isCutShort;
    tally.divergent += trajectory.divergence.has_value();
    return;
  }
  TrajectoryStatistics &statistics = transition.report.trajectories;
  ++statistics.count;
  statistics.steps += trajectory.stepCount;
  statistics.saturated += trajectory.isSaturated;
  if (trajectory.divergence)
    ++statistics.divergences[static_cast<int64_t>(
        density.statementOf(*trajectory.divergence))];
}

void Hamiltonian::move(Transition &transition) {
  ChainState &chain = transition.chain;
  state.learnsClasses &= transition.isAdapting();
  bool isThere = locate(chain);
  // Reading the trace executes the model, which costs about a gradient.
  transition.report.catchUpWork += 2 * charge(chain);
  if (isThere && fitCount > 0)
    follow(transition);
  // Only a read widens the classes of a sum to the supports that it has led to.
  for (int64_t statement : density.summed())
    if (transition.isAdapting() &&
        hasMovingBounds(chain.trace.statement(statement)))
      locatedAt = {};
  if (transition.isAdapting() && locate(chain)) {
    window.add(state.position, gradient);
    recentring.add(state.priors, state.position, gradient);
  }
  charge(chain);
}

void Hamiltonian::reviewTrajectories(const WindowEnd &end) {
  // The first steps after a fit may be far too long, so a few are allowed.
  if (tally.divergent > 1 + tally.count * tuning::harmlessShare ||
      tally.cutShort > 2 + tally.count * tuning::negligibleShare)
    stepSize.target =
        std::min((1 + stepSize.target) / 2, tuning::highestNutsAcceptance);
  // Most coordinates may turn back long before one has crossed a curved ridge.
  if (end.phase == WindowEnd::Phase::LastFit && end.isSlow &&
      devices.movesAll && tally.count > 0) {
    double stepCount = std::min(2 * tally.steps / tally.count,
                                tuning::mostWorkOfDraw / 2 / workOfStep());
    nuts.leastDepth =
        std::min(static_cast<int>(std::lround(std::log2(stepCount + 1))),
                 tuning::mostDepth - 2);
  }
}

/// No gradient shows a jump, so trajectories would keep running into it.
void Hamiltonian::leaveOutJumps(Trace &trace) {
  for (size_t statement = 0; statement < density.statementCount();
       ++statement) {
    size_t begin = density.begin(statement), end = density.end(statement);
    if (!trace.statement(static_cast<int64_t>(statement)).isThresholded)
      continue;
    bool jumps = false;
    Point way(density.size());
    for (int tries = 0; tries < tuning::rarely && begin < end && !jumps;
         ++tries) {
      for (size_t i = begin; i < end; ++i)
        way[i] = metric.scales[i] > 0 ? std::sqrt(2 * window.varianceOf(i)) *
                                            trace.random.normal()
                                      : 0;
      jumps = hasJump(density, state.position, way);
    }
    for (size_t i = begin; jumps && i < end; ++i) {
      metric.scales[i] = 0;
      state.centre(i, statement);
      locatedAt = {};
    }
    // The position is stale once a coordinate has been centred.
    if (jumps && !state.read(trace))
      return;
  }
}

void Hamiltonian::fitMetric(bool recentres) {
  metric.fitScales(window);
  if (recentres) {
    recentring.fit(metric.scales);
    if (recentring.restate(window))
      metric.fitScales(window);
  }
  // Each direction costs every step a pass over the coordinates, so they may
  // take as long as the gradient, or as a gradient that is too short to matter.
  double affordable = std::max(density.work(), 40 * tuning::workOfLeapfrog) /
                      (4 * asReal(density.size()));
  double spent =
      asReal(density.evaluationCount - evaluationsAtDirections) * workOfStep();
  if (devices.findsDirections &&
      metric.fitDirections(window,
                           static_cast<size_t>(std::max(affordable, 4.0)),
                           tuning::cheapWork + tuning::directionsShare * spent))
    evaluationsAtDirections = density.evaluationCount;
  window.clear();
  recentring.forget();
  locatedAt = {};
}

/// An optimum may lie in the neck of a funnel, so this is only for a chain that
/// has just started or is still on its way in. From a typical point, an optimum
/// is about half the dimension higher, and it has to be ten times that.
void Hamiltonian::optimise(ChainState &chain) {
  auto size = asReal(density.size());
  double far = 5 * (size + tuning::negligibleLogRatio);
  bool isRising = chain.trace.logDensity().total() > lastLogDensity + far;
  if ((fitCount <= 2 || isRising) && locate(chain)) {
    // In few dimensions, patience along a narrow valley is cheap.
    double leastGain =
        size / 10 * std::min(size / tuning::mostLaplaceCoordinates, 1.0);
    drawMomentum(chain.trace.random);
    Nuts::State optimum = start;
    maximiseByLbfgs(*this, optimum.position, leastGain);
    optimum.logDensity = evaluate(optimum.position, optimum.gradient);
    // Its mass is less than its height by as much as it is narrower.
    if (double gain = optimum.logDensity - start.logDensity;
        gain > far && gain + size * std::log(nuts.findStepSize(optimum, 1) /
                                             nuts.findStepSize(start, 1)) >
                          far)
      moveTo(chain, optimum.position);
    locatedAt = {};
  }
  lastLogDensity = chain.trace.logDensity().total();
}

void Hamiltonian::adapt(ChainState &chain, const WindowEnd &end) {
  if (end.phase == WindowEnd::Phase::Final)
    return stepSize.settle();
  // A structure that is seldom met goes on filling its window.
  if (window.count < tuning::firstWindow * (fitCount == 0 ? 1 : 2))
    return;
  bool isEarly = end.phase == WindowEnd::Phase::Early;
  if (tally.count >= tuning::fewestLooks)
    reviewTrajectories(end);
  tally = {};
  if (devices.leavesJumps && locate(chain))
    leaveOutJumps(chain.trace);
  fitMetric(devices.recentres && isEarly);
  ++fitCount;
  if (devices.optimises && (isEarly || fitCount == 1))
    optimise(chain);
  if (locate(chain)) {
    drawMomentum(chain.trace.random);
    stepSize.restart(nuts.findStepSize(start, stepSize.value));
  }
  chargedCount = density.evaluationCount;
}

} // namespace ppl::runtime
