#include "Hamiltonian.h"

#include "Gradient/Lbfgs.h"
#include "Gradient/Smoothness.h"
#include "State/Bijector.h"
#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

void StepSize::restart(double first) {
  value = first;
  count = 0;
}

void StepSize::adapt(double acceptance) {
  constexpr double largest = 2;
  ++count;
  value = std::min(
      value * std::exp((acceptance - target) * 2 * std::pow(count + 4, -0.6)),
      largest);
  // Later steps weigh more.
  meanLog += (std::log(value) - meanLog) * 2 / (count + 1);
}

void StepSize::settle() {
  if (std::exchange(count, 0) > 0)
    value = std::exp(meanLog);
}

static SmoothDensity &adopting(SmoothDensity &density,
                               const SiteValues &values) {
  density.adopt(values);
  return density;
}

Hamiltonian::Hamiltonian(Trace &trace, const GradientProgram &program,
                         const SiteValues &values)
    : density(trace.model, program), window(adopting(density, values).size()),
      metric(density.size()), candidate(density.size()),
      gradient(density.size()) {
  start = {candidate, candidate, candidate};
  freezeObserved(trace);
}

void Hamiltonian::freezeCoordinate(size_t coordinate, size_t statement) {
  metric.scales[coordinate] = 0;
  if (density.program.roles[statement] != GradientProgram::Role::Recentred)
    return;
  density.precision(coordinate) = centringPrecision;
  density.weightedMean(coordinate) = 0;
}

void Hamiltonian::freeze(size_t statement) {
  for (size_t i = density.begin(statement); i < density.end(statement); ++i)
    freezeCoordinate(i, statement);
  locatedAt = {};
}

void Hamiltonian::freezeObserved(Trace &trace) {
  for (size_t statement = 0; statement < density.statementCount();
       ++statement) {
    if (density.begin(statement) == density.end(statement) ||
        !trace.model.observations.mayCover(static_cast<int64_t>(statement)))
      continue;
    const Statement &source = trace.statement(static_cast<int64_t>(statement));

    size_t next = density.begin(statement);
    trace.forEachSite(static_cast<int64_t>(statement), [&](Site site) {
      size_t first = std::exchange(
          next, next + density.sizeOf(statement, trace.valueOf(site)));
      for (size_t i = first; trace.isObserved(site) && i < next; ++i)
        freezeCoordinate(i, statement);
      isBlocked |= trace.isObserved(site) && hasMovingBounds(source);
    });
  }
}

double Hamiltonian::evaluate(Reals offset, std::span<double> slopes) {
  metric.place(position, offset, candidate);
  double logDensity = density.evaluate(candidate, slopes);
  metric.pullBack(slopes);
  return logDensity;
}

bool Hamiltonian::locate(ChainState &chain) {
  if (std::pair<const ChainState *, int64_t> now = {&chain,
                                                    chain.trace.version()};
      now == std::exchange(locatedAt, now))
    return isLocated;
  readSiteValues(chain.trace, values);
  density.adopt(values);
  isLocated = !isBlocked && bijector.read(chain.trace, position) &&
              density.covers(values);
  if (isLocated) {
    start.logDensity = density.evaluate(position, gradient);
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
double Hamiltonian::gapFromTrace(const Trace &trace) {
  Point slopes(density.size());
  double compiled = density.evaluate(position, slopes);
  return trace.logDensity().total() + bijector.logJacobian - compiled -
         density.logChanceOfSummed(values);
}

/// A point that the trace cannot hold is refused, which keeps the move
/// reversible.
bool Hamiltonian::moveTo(ChainState &chain, Reals offset) {
  // The least chance that the table of a sum holds exactly.
  constexpr double leastLogChance = -200;
  Trace &trace = chain.trace;
  double oldGap = chain.verifies() ? gapFromTrace(trace) : 0;
  bool isChecked =
      chain.verifies() && density.logChanceOfSummed(values) > leastLogChance;
  metric.place(position, offset, candidate);
  bool isAccepted = density.sumAt(candidate);
  if (isAccepted) {
    density.drawSummed(trace.random, values);
    isAccepted = bijector.write(trace, candidate, values);
    chain.settle(isAccepted);
  }
  locatedAt = {};
  if (!isAccepted)
    return false;
  position.swap(candidate);
  if (double gap = isChecked ? gapFromTrace(trace) : oldGap;
      std::fabs(gap - oldGap) >
      1e-6 * (1 + std::fabs(trace.logDensity().total()) + std::fabs(gap) +
              std::fabs(oldGap)))
    throw Error(
        concat("--verify found that a gradient move missed ", gap - oldGap,
               " of the change in log density. This is a fault in ppl"));
  return true;
}

bool Hamiltonian::drawSummed(ChainState &chain) {
  bool isDrawn = moveTo(chain, start.position);
  if (isDrawn)
    locatedAt = {&chain, chain.trace.version()};
  return isDrawn;
}

Nuts::Trajectory Hamiltonian::move(const Transition &transition) {
  // While the metric is rough, long trajectories would cost more than they
  // tell.
  constexpr int mostDepth = 10, earlyDepth = 5, briefDepth = 3;
  ChainState &chain = transition.chain;
  drawMomentum(transition.random());
  if (chain.verifies())
    verifyGradient(*this, start.position, start.momentum);
  bool isAdapting = transition.adaptationRate > 0;
  int depth = isAdapting ? std::min(earlyDepth + static_cast<int>(fitCount) / 2,
                                    mostDepth)
                         : mostDepth;
  Nuts::Trajectory trajectory = nuts.run(
      start, stepSize.value, isBrief ? briefDepth : depth, transition.random());
  trajectory.isSaturated &= !isBrief;
  if (isAdapting)
    stepSize.adapt(trajectory.acceptance);

  if (!trajectory.hasMoved && !density.summed().empty())
    drawSummed(chain);
  trajectory.hasMoved =
      trajectory.hasMoved && moveTo(chain, trajectory.chosen->position);
  if (!trajectory.hasMoved)
    return trajectory;
  start.gradient = trajectory.chosen->gradient;
  start.logDensity = trajectory.chosen->logDensity;
  if (isAdapting)
    metric.pushForward(gradient = start.gradient);
  locatedAt = {&chain, chain.trace.version()};
  return trajectory;
}

void Hamiltonian::lengthen(double stepCount) {
  constexpr double mostLeastDepth = 8, mostWork = 4e6;
  stepCount = std::min(stepCount, mostWork / workOfStep());
  nuts.leastDepth = static_cast<int>(
      std::min(std::round(std::log2(stepCount + 1)), mostLeastDepth));
}

void Hamiltonian::remember() {
  window.add(position, gradient);
  recentring.add(bijector, position, gradient);
}

double Hamiltonian::workOfStep() const {
  return density.work() +
         asReal(density.size()) * (12 + 3 * asReal(metric.rank())) + 400;
}

void Hamiltonian::fit(const Transition &transition) {
  // The last fit is to coordinates in which the chain has run.
  constexpr double recentresUntil = 0.6, shareForDirections = 0.15;
  constexpr int mostIterations = 300;
  ChainState &chain = transition.chain;
  auto size = asReal(density.size());
  metric.fitScales(window);
  if (transition.progress < recentresUntil) {
    recentring.fit(metric.scales);
    if (recentring.restate(window))
      metric.fitScales(window);
  }
  // Each direction costs every step a pass over the coordinates.
  auto mostDirections = static_cast<size_t>(
      std::max(density.work() / (4 * size), std::max(4000 / size, 4.0)));
  double spent =
      asReal(density.evaluationCount - evaluationsAtDirections) * workOfStep();
  if (metric.fitDirections(window, mostDirections,
                           2e6 + shareForDirections * spent))
    evaluationsAtDirections = density.evaluationCount;
  window.clear();
  recentring.forget();
  locatedAt = {};
  if (++fitCount <= 2 && locate(chain)) {
    // From a typical point, an optimum is about half the dimension higher.
    Point offset(density.size());
    if (maximiseByLbfgs(*this, offset, mostIterations,
                        /*leastGain=*/1 + size / 10) > 100 + 5 * size)
      moveTo(chain, offset);
  }
  if (!locate(chain))
    return;
  drawMomentum(transition.random());
  stepSize.restart(nuts.findStepSize(start, stepSize.value));
}

bool Hamiltonian::findsJump(size_t statement, Reals other) {
  Point way(density.size());
  for (size_t i = density.begin(statement); i < density.end(statement); ++i)
    way[i] = metric.scales[i] > 0 ? other[i] - position[i] : 0;
  return hasJump(density, position, way);
}

} // namespace ppl::runtime
