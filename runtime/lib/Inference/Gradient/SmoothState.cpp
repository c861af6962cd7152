#include "SmoothState.h"

#include "State/Bijector.h"
#include "State/ScopedCallback.h"

namespace ppl::runtime {

SmoothState::SmoothState(Trace &trace, const GradientProgram &program)
    : density(trace.model, program) {
  for (int64_t index = 0; index < std::ssize(program.treatments); ++index)
    isMoved.push_back(program.moves(index));
  adopt(trace);
}

void SmoothState::adopt(Trace &trace) {
  readSiteValues(trace, values);
  density.adopt(values);
  position.resize(density.size());
}

void SmoothState::centre(size_t coordinate, size_t statement) {
  if (!density.program.recentres(statement))
    return;
  density.precision(coordinate) = centringPrecision;
  density.weightedMean(coordinate) = 0;
}

std::vector<size_t> SmoothState::centreObserved(Trace &trace) {
  std::vector<size_t> coordinates;
  for (int64_t statement = 0; statement < std::ssize(isMoved); ++statement) {
    if (density.program.holds(statement) ||
        !trace.model.observations.mayCover(statement))
      continue;
    size_t next = density.begin(statement);
    trace.forEachSite(statement, [&](Site site) {
      size_t first = std::exchange(
          next, next + density.sizeOf(statement, trace.valueOf(site)));
      for (size_t i = first; trace.isObserved(site) && i < next; ++i)
        centre(coordinates.emplace_back(i), statement);
    });
  }
  return coordinates;
}

Word SmoothState::convert(Trace &trace, int64_t statement,
                          const Parameters &parameters,
                          std::optional<Reals> point) {
  const Distribution &distribution = priorOf(trace, statement);
  Bijector bijector(distribution.support(parameters));
  Site site = trace.siteBeingDrawn();
  size_t first = cursors[statement],
         end = cursors[statement] += bijector.size();
  if (!point)
    bijector.unconstrain(trace.valueOf(site), free.data() + first);
  for (size_t i = first; i < end; ++i) {
    LocationAndScale standard = {0, 1};
    if (density.program.recentres(statement)) {
      priors[i] = distribution.locationAndScale(
          parameters, static_cast<int64_t>(i - first));
      standard = bijections::recentre(priors[i], density.precision(i),
                                      density.weightedMean(i));
      logJacobian += std::log(standard.scale);
    }
    if (point)
      free[i] = standard.location + standard.scale * (*point)[i];
    else
      position[i] = (free[i] - standard.location) / standard.scale;
  }
  Bijector::Constrained moved =
      bijector.constrain(free.data() + first, trace.scratch());
  isExact &= moved.isExact;
  logJacobian += moved.logJacobian;
  return point && !trace.isObserved(site) ? moved.value : trace.valueOf(site);
}

bool SmoothState::execute(Trace &trace, std::optional<Reals> point) {
  cursors.clear();
  for (size_t statement = 0; statement < isMoved.size(); ++statement)
    cursors.push_back(
        density.program.holds(statement) ? 0 : density.begin(statement));
  priors.resize(density.size());
  free.resize(density.size());
  logJacobian = 0;
  isExact = true;
  ScopedCallback callback(trace, [&](int64_t statement,
                                     const Parameters &parameters,
                                     const Text *) {
    if (!density.program.holds(statement))
      return convert(trace, statement, parameters, point);
    if (!point && learnsClasses) {
      density.cover(statement, priorOf(trace, statement).support(parameters));
      if (size_t next = cursors[statement]; next > 0)
        density.frontier.erase({statement, values[statement][next - 1]});
    }
    return values[statement][cursors[statement]++];
  });
  return trace.replaceValues(isMoved) == Outcome::Complete && isExact;
}

bool SmoothState::read(Trace &trace) {
  adopt(trace);
  bool isRead = execute(trace, std::nullopt);
  trace.discard();
  return isRead && density.covers(values);
}

bool SmoothState::write(Trace &trace, Reals point) {
  return execute(trace, point);
}

bool SmoothState::drawAt(Trace &trace, Reals point) {
  if (!density.sumAt(point))
    return false;
  density.drawSummed(trace.random, values);
  return write(trace, point);
}

} // namespace ppl::runtime
