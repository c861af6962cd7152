#include "NormalScores.h"

#include <boost/math/special_functions/erf.hpp>

#include <numbers>

namespace ppl::runtime {

double NormalScores::compute(double rank) const {
  namespace policies = boost::math::policies;
  // Blom's offsets.
  double probability = (rank - 0.375) / (scores.size() / 2.0 + 0.25);
  return -std::numbers::sqrt2 *
         boost::math::erfc_inv(
             2 * probability,
             policies::policy<policies::promote_double<false>>());
}

} // namespace ppl::runtime
