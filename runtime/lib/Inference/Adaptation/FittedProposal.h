// A proposal for a few reals that learns from a chain's own draws.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_FITTEDPROPOSAL_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_FITTEDPROPOSAL_H

#include "Gradient/Vectors.h"
#include "ppl/Runtime/Distributions/Random.h"

#include <Eigen/Dense>

namespace ppl::runtime {

/// Takes turns between a random walk with the draws' covariance (Haario,
/// Saksman and Tamminen, 2001) and independent draws from a Student t with that
/// shape.
class FittedProposal {
public:
  explicit FittedProposal(size_t size);

  /// Gives the log of the reverse proposal's density over this one's.
  double propose(Reals from, Point &to, Random &random);
  /// During warm-up: where the chain is after the last proposal.
  void learn(Reals position, bool wasAccepted);

private:
  double logDensityOf(Reals point) const;

  Eigen::VectorXd mean;
  Eigen::MatrixXd covariance, root;
  double count = 0, stepScale = 1;
  bool isIndependent = false;
  /// Of the walk, and of the independent draws.
  std::array<double, 2> acceptance = {0.2, 0.2};
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_FITTEDPROPOSAL_H
