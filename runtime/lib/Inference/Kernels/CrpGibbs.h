// Gibbs sampling of a Chinese restaurant process whose likelihoods are a table.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_CRPGIBBS_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_CRPGIBBS_H

#include "ppl/Runtime/Distributions/Random.h"

#include <span>
#include <vector>

namespace ppl::runtime {

/// Items sit in a fixed number of *slots*, each of which has its own parameters
/// whether or not it is taken. The empty ones stand for new clusters, as in
/// Neal's (2000) algorithm 8.
class CrpGibbs {
public:
  /// By slot and then item.
  CrpGibbs(std::vector<std::vector<double>> logLikelihoods,
           double concentration);

  /// Reseats items at random, so the move is reversible.
  void shuffle(std::span<int64_t> slots, Random &random) const;
  /// Up to a constant, and without the chance that the clusters take just these
  /// slots.
  double logDensityOf(std::span<const int64_t> slots) const;

private:
  std::vector<std::vector<double>> logLikelihoods;
  double concentration;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_CRPGIBBS_H
