#include "Coordinates.h"

#include "SiteMoves.h"

#include <numeric>

namespace ppl::runtime {

Coordinates::Coordinates(Trace &trace, std::vector<Member> chosen)
    : members(std::move(chosen)) {
  for (auto [statement, isGroup] : members) {
    size_t &count = counts.emplace_back();
    trace.forEachSite(statement, [&](Site site) {
      if (!trace.isObserved(site))
        count += transforms
                     .emplace_back(fixedSupport(trace.statement(site.statement),
                                                supportOf(trace, site)))
                     .size();
    });
    coordinateCount += isGroup ? 2 : count;
    free.resize(free.size() + count);
  }
  pattern.resize(free.size());
  values.resize(transforms.size());
}

double Coordinates::read(Trace &trace, Point &point) {
  sites.clear();
  double *next = pattern.data();
  for (Member member : members)
    trace.forEachSite(member.statement, [&](Site site) {
      if (trace.isObserved(site))
        return;
      const Transform &transform = transforms[sites.size()];
      transform.unconstrain(trace.valueOf(site), next);
      next += transform.size();
      sites.push_back(site);
    });

  point.clear();
  next = pattern.data();
  for (size_t index = 0; index < members.size(); ++index) {
    std::span<double> reals(std::exchange(next, next + counts[index]),
                            counts[index]);
    if (!members[index].isGroup) {
      point.insert(point.end(), reals.begin(), reals.end());
      continue;
    }
    double count = asReal(reals.size()), squares = 0;
    double mean = std::accumulate(reals.begin(), reals.end(), 0.0) / count;
    for (double x : reals)
      squares += square(x - mean);
    double spread = std::sqrt(squares / count);
    for (double &x : reals)
      x = (x - mean) / spread;
    point.insert(point.end(), {mean, std::log(spread)});
  }
  return write(point);
}

double Coordinates::write(const Point &point) {
  double logJacobian = 0;
  const double *coordinate = point.data();
  for (size_t index = 0, first = 0; index < members.size();
       first += counts[index++]) {
    if (!members[index].isGroup) {
      std::copy_n(coordinate, counts[index], free.data() + first);
      coordinate += counts[index];
      continue;
    }
    double mean = *coordinate++, logSpread = *coordinate++;
    double spread = std::exp(logSpread);
    for (size_t i = first; i < first + counts[index]; ++i)
      free[i] = mean + spread * pattern[i];
    logJacobian += asReal(counts[index] - 1) * logSpread;
  }

  arrays.rewind(0);
  const double *next = free.data();
  for (size_t index = 0; index < sites.size(); ++index) {
    Transform::Constrained moved = transforms[index].constrain(next, arrays);
    if (!moved.isExact)
      return -infinity;
    values[index] = moved.value;
    logJacobian += moved.logJacobian;
    next += transforms[index].size();
  }
  return logJacobian;
}

} // namespace ppl::runtime
