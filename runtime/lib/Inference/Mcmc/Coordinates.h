// The reals of some statements as one point.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_COORDINATES_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_COORDINATES_H

#include "../Transform.h"
#include "Ellipsoid.h"

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// It fits only traces whose statements have the sites and lengths of the
/// first.
class Coordinates {
public:
  struct Member {
    int64_t statement;
    /// It has too many reals to give each a coordinate. It gets two: their mean
    /// and the log of their spread, which shift and scale them all.
    bool isGroup = false;
  };

  Coordinates(Trace &trace, std::vector<Member> members);

  size_t size() const { return coordinateCount; }

  /// Gives the log Jacobian at the trace's point.
  double read(Trace &trace, Point &point);
  /// Sets `values` for a point, and gives its log Jacobian; -inf if it cannot
  /// be represented.
  double write(const Point &point);

  std::vector<Site> sites;
  std::vector<Word> values;

private:
  std::vector<Member> members;
  /// By member: how many free reals it has.
  std::vector<size_t> counts;
  /// By site.
  std::vector<Transform> transforms;
  size_t coordinateCount = 0;
  std::vector<double> free;
  /// As `free`; a group's reals with mean 0 and spread 1.
  std::vector<double> pattern;
  Arena arrays;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_COORDINATES_H
