// Kernels that move the reals of several statements at once.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCK_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCK_H

#include "../Transform.h"
#include "Ellipsoid.h"
#include "Mover.h"

namespace ppl::runtime {

/// Its statements have the same sites, of the same lengths, in every trace, and
/// do not change the structure. Each move executes the whole program.
class Block {
public:
  Block(Trace &trace, std::vector<int64_t> statements);

  size_t size() const { return position.size(); }
  /// Reads the trace. Call it when other kernels may have moved the block.
  void locate(Trace &trace);

  /// Slice sampling along each axis that single-site moves cross slowly.
  void sliceSlowAxes(const Mover &mover);
  /// Elliptical slice sampling against a Student t of the ellipsoid's shape
  /// (Nishihara, Murray and Adams, 2014). Gives how much of the position is
  /// new: 1 on average for an independent draw.
  double sliceAround(const Mover &mover);

  void fitCurvature(const Mover &mover);
  void remember() { scatter.add(position); }
  /// Fits the remembered positions, if there are enough, and forgets them.
  bool fitDraws();
  bool hasSlowAxes() const;

private:
  double propose(const Mover &mover);
  void arrive();
  double findScale(const Mover &mover, size_t coordinate);

  std::vector<int64_t> statements;
  std::vector<Site> sites;
  std::vector<Transform> transforms;
  std::vector<Word> values;
  Arena arrays;
  Point position;
  Point candidate;
  Point direction;
  double logJacobian = 0;
  double candidateLogJacobian = 0;
  std::optional<Ellipsoid> ellipsoid;
  std::vector<Width> widths;
  Scatter scatter{0};
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCK_H
