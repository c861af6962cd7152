// The step size of NUTS.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_STEPSIZE_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_STEPSIZE_H

#include "Tuning.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ppl::runtime {

/// Adapts toward a mean acceptance, by stochastic approximation.
class StepSize {
public:
  void restart(double first) {
    value = first;
    count = 0;
  }

  void adapt(double acceptance) {
    // Leapfrog steps past 2 are unstable on a standard normal.
    double rate = 2 * std::pow(++count + 4, -0.6);
    value = std::min(value * std::exp((acceptance - target) * rate), 2.0);
    // Later steps weigh more.
    meanLog += (std::log(value) - meanLog) * 2 / (count + 1);
  }

  /// Takes the mean since the restart, which has far less noise.
  void settle() {
    if (std::exchange(count, 0) > 0)
      value = std::exp(meanLog);
  }

  double value = 1;
  double target = tuning::nutsAcceptance;

private:
  double count = 0, meanLog = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_STEPSIZE_H
