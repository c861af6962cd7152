#include "TraceBijector.h"

#include "State/Bijector.h"
#include "State/ScopedCallback.h"

namespace ppl::runtime {

LocationAndScale recentre(LocationAndScale prior, double precision,
                          double weightedMean) {
  double shrinkage = 1 / std::sqrt(prior.scale * prior.scale * precision + 1);
  double spread = prior.scale * shrinkage;
  return {shrinkage * shrinkage * prior.location +
              spread * (spread * weightedMean),
          spread};
}

TraceBijector::TraceBijector(SmoothDensity &density) : density(density) {
  for (GradientProgram::Role role : density.program.roles)
    isMoved.push_back(role != GradientProgram::Role::Held);
  for (int64_t statement : density.summed())
    isMoved[statement] = true;
}

void TraceBijector::rewind() {
  cursors.clear();
  for (size_t statement = 0; statement < isMoved.size(); ++statement)
    cursors.push_back(density.begin(statement));
  for (int64_t statement : density.summed())
    cursors[statement] = 0;
  priors.resize(density.size());
  free.resize(density.size());
  logJacobian = 0;
  isExact = true;
}

Word TraceBijector::convert(Trace &trace, int64_t statement,
                            const Parameters &parameters, Reals given,
                            std::span<double> found) {
  const Distribution &distribution = *trace.statement(statement).distribution;
  Bijector bijector(distribution.support(parameters));
  size_t first = cursors[statement],
         end = cursors[statement] += bijector.size();
  if (!found.empty())
    bijector.unconstrain(trace.valueOf(trace.siteBeingDrawn()),
                         free.data() + first);
  for (size_t i = first; i < end; ++i) {
    LocationAndScale standard = {0, 1};
    if (density.program.roles[statement] == GradientProgram::Role::Recentred) {
      priors[i] = distribution.locationAndScale(
          parameters, static_cast<int64_t>(i - first));
      standard =
          recentre(priors[i], density.precision(i), density.weightedMean(i));
      logJacobian += std::log(standard.scale);
    }
    if (found.empty())
      free[i] = standard.location + standard.scale * given[i];
    else
      found[i] = (free[i] - standard.location) / standard.scale;
  }
  Bijector::Constrained moved =
      bijector.constrain(free.data() + first, trace.scratch());
  isExact &= moved.isExact;
  logJacobian += moved.logJacobian;
  return moved.value;
}

/// One execution, which finds the coordinates or is given them.
class TraceBijector::Pass : public ScopedCallback {
public:
  Pass(TraceBijector &bijector, Trace &trace)
      : ScopedCallback(trace), bijector(bijector) {}

  bool run() {
    bijector.rewind();
    return trace.replaceValues(bijector.isMoved) == Outcome::Complete &&
           bijector.isExact;
  }

  /// Of a read.
  std::span<double> found;
  /// Of a write.
  Reals given;
  const SiteValues *summed = nullptr;

private:
  Word draw(int64_t statement, const Parameters &parameters,
            const Text *) override {
    Site site = trace.siteBeingDrawn();
    if (bijector.density.program.roles[statement] !=
        GradientProgram::Role::Held) {
      Word value = bijector.convert(trace, statement, parameters, given, found);
      return summed && !trace.isObserved(site) ? value : trace.valueOf(site);
    }
    if (summed)
      return (*summed)[statement][bijector.cursors[statement]++];
    if (bijector.learnsClasses)
      bijector.isExact &= bijector.density.cover(
          statement, distributionOf(statement).support(parameters));
    return trace.valueOf(site);
  }

  TraceBijector &bijector;
};

class TraceBijector::Restart : public ScopedCallback {
public:
  Restart(TraceBijector &bijector, Trace &trace, std::optional<Reals> position,
          const SiteValues &values)
      : ScopedCallback(trace), bijector(bijector), position(position),
        values(values), used(values.size()) {}

  bool run() {
    bijector.rewind();
    bool isWhole = trace.restart() == Outcome::Complete && bijector.isExact;
    for (size_t statement = 0; statement < used.size(); ++statement)
      isWhole &= isHeld(statement)
                     ? used[statement] == values[statement].size()
                     : !position || bijector.cursors[statement] ==
                                        bijector.density.end(statement);
    return isWhole;
  }

private:
  bool isHeld(size_t statement) const {
    return bijector.density.program.roles[statement] ==
           GradientProgram::Role::Held;
  }

  Word draw(int64_t statement, const Parameters &parameters,
            const Text *) override {
    if (isHeld(statement)) {
      if (size_t next = used[statement]++; next < values[statement].size())
        return values[statement][next];
    } else if (position) {
      size_t size =
          Bijector(distributionOf(statement).support(parameters)).size();
      if (bijector.cursors[statement] + size <= bijector.density.end(statement))
        return bijector.convert(trace, statement, parameters, *position, {});
      bijector.isExact = false;
    }
    return drawFromPrior(statement, parameters);
  }

  TraceBijector &bijector;
  std::optional<Reals> position;
  const SiteValues &values;
  std::vector<size_t> used;
};

bool TraceBijector::restart(Trace &trace, std::optional<Reals> position,
                            const SiteValues &values) {
  return Restart(*this, trace, position, values).run();
}

bool TraceBijector::read(Trace &trace, Point &position) {
  position.resize(density.size());
  Pass pass(*this, trace);
  pass.found = position;
  bool isRead = pass.run();
  trace.discard();
  return isRead;
}

bool TraceBijector::write(Trace &trace, Reals position,
                          const SiteValues &values) {
  Pass pass(*this, trace);
  pass.given = position;
  pass.summed = &values;
  return pass.run();
}

std::optional<double> logChanceOfSummed(Trace &trace,
                                        const GradientProgram &program) {
  SmoothDensity density(trace.model, program);
  SiteValues values;
  readSiteValues(trace, values);
  density.adopt(values);
  Point position, gradient(density.size());
  if (!TraceBijector(density).read(trace, position) ||
      density.evaluate(position, gradient) == -INFINITY)
    return std::nullopt;
  return density.logChanceOfSummed(values);
}

} // namespace ppl::runtime
