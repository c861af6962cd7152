// Climbs the ELBO for one variational factor.

#ifndef PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_OPTIMISER_H
#define PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_OPTIMISER_H

#include "Gradient.h"

namespace ppl::runtime {

/// Adam (Kingma and Ba, 2015), with a location's step measured in its own
/// scale, so that the units of a variable do not matter.
class Optimiser {
public:
  explicit Optimiser(int64_t sampleCount) : sampleCount(asReal(sampleCount)) {}

  /// Once `isAveraging`, the parameters count toward the final fit.
  void step(VariationalFactor &factor, double learningRate, bool isAveraging);
  /// Sets the parameters to their average, which has far less noise.
  void finish(Family &family) const;
  /// For each parameter: the mean variance over the steps that met it.
  void listVariances(std::vector<double> &variances) const;

private:
  struct State {
    double mean = 0;
    double meanSquare = 0;
    /// Lengthens a location's step while its gradient keeps one direction.
    double stride = 1;
    double parameterSum = 0;
    double varianceSum = 0;
  };

  double sampleCount;
  std::vector<State> states;
  double stepCount = 0;
  double averagedCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_OPTIMISER_H
