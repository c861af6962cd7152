// Kernels that move the reals of several statements at once.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCK_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCK_H

#include "Coordinates.h"
#include "Transition.h"

namespace ppl::runtime {

/// Its statements do not change the structure. Each move executes the whole
/// program.
class Block {
public:
  Block(Trace &trace, std::vector<Coordinates::Member> members);

  size_t size() const { return coordinates.size(); }
  /// Reads the trace. Call it when other kernels may have moved the block.
  /// Gives false at the very edge of a support, where no move may be made.
  bool locate(Trace &trace);

  /// Slice sampling along each axis that single-site moves cross slowly.
  void sliceSlowAxes(const Transition &transition);
  /// Elliptical slice sampling against a Student t of the ellipsoid's shape
  /// (Nishihara, Murray and Adams, 2014). Gives how much of the position is
  /// new: 1 on average for an independent draw.
  double sliceAround(const Transition &transition);

  void fitCurvature(const Transition &transition);
  void remember() { scatter.add(position); }
  /// Fits the remembered positions, if there are enough, and forgets them.
  bool fitDraws();
  bool hasShape() const { return ellipsoid.has_value(); }
  bool hasSlowAxes() const { return isSlow; }

private:
  double propose(const Transition &transition);
  void arrive();
  void adoptShape();
  double findScale(const Transition &transition, size_t coordinate);

  Coordinates coordinates;
  Point position;
  Point candidate;
  Point direction;
  Point whitened;
  double logJacobian = 0;
  double candidateLogJacobian = 0;
  std::optional<Ellipsoid> ellipsoid;
  std::vector<Width> widths;
  Scatter scatter;
  bool isSlow = false;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCK_H
