// The temperatures of parallel tempering.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_LADDER_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_LADDER_H

#include "ppl/Runtime/Distributions/Random.h"

#include <cstddef>
#include <vector>

namespace ppl::runtime {

/// Rung 0 is the posterior and the last the prior. Even and odd pairs swap in
/// turn, and warm-up spaces the rungs so that all pairs refuse equally often
/// (Syed, Bouchard-Côté, Deligiannidis and Doucet, 2022).
class Ladder {
public:
  explicit Ladder(size_t rungCount);

  size_t size() const { return power.size(); }

  /// Whether the states on `rung` and the next, with these log likelihoods,
  /// change places.
  bool swaps(size_t rung, double colder, double hotter, Random &random);
  void respace();

  /// The power of the likelihood on each rung.
  std::vector<double> power;

private:
  std::vector<double> refusals;
  std::vector<double> tries;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_LADDER_H
