#include "Optimiser.h"
#include "Tuning.h"

namespace ppl::runtime {

void Optimiser::step(VariationalFactor &factor, double learningRate,
                     bool isAveraging) {
  // The square of a scale has to be a real too.
  double widestLogScale = -std::log(tuning::leastGap) / 2;
  // A longer memory at the end gives steps with less bias.
  double squareRate = isAveraging ? 0.01 : 0.05;
  if (factor.gradient.empty())
    return;
  std::vector<double> &parameters = factor.family->parameters;
  states.resize(parameters.size());
  ++stepCount;
  averagedCount += isAveraging;
  for (size_t i = 0; i < parameters.size(); ++i) {
    State &state = states[i];
    bool isLocation = !factor.family->hasLogits && i % 2 == 0;
    double unit = isLocation ? std::exp(parameters[i + 1]) : 1;
    double gradient = factor.gradient[i] * unit;
    gradient = std::isnan(gradient) ? 0 : std::clamp(gradient, -1e150, 1e150);
    state.mean += std::max(tuning::gradientMeanRate, 1 / stepCount) *
                  (gradient - state.mean);
    state.meanSquare += std::max(squareRate, 1 / stepCount) *
                        (square(gradient) - state.meanSquare);
    // Gradients fall by orders of magnitude as a scale closes in, and the
    // memory of the old ones would stall it.
    if (!factor.family->hasLogits && !isAveraging)
      state.meanSquare =
          std::min(state.meanSquare,
                   square(state.mean) + square(gradient) +
                       4 * factor.variance[i] / sampleCount * square(unit));
    double pull = state.mean / (std::sqrt(state.meanSquare) + 1e-8);
    if (isLocation) {
      // The stride grows while the gradient has more signal than noise.
      bool isSteady = 2 * square(pull) > 1 && gradient * pull > 0;
      state.stride = std::clamp(state.stride * (isSteady ? 1.3 : 0.8), 1.0,
                                tuning::longestStride);
    }
    parameters[i] += learningRate * unit * state.stride * pull;
    if (!isLocation)
      parameters[i] =
          std::clamp(parameters[i], -widestLogScale, widestLogScale);
    state.parameterSum += isAveraging ? parameters[i] : 0;
    state.varianceSum += factor.variance[i];
  }
  factor.family->refresh();
}

void Optimiser::finish(Family &family) const {
  for (size_t i = 0; averagedCount > 0 && i < states.size(); ++i)
    family.parameters[i] = states[i].parameterSum / averagedCount;
  family.refresh();
}

void Optimiser::listVariances(std::vector<double> &variances) const {
  for (const State &state : states)
    if (!std::isnan(state.varianceSum))
      variances.push_back(state.varianceSum / stepCount);
}

} // namespace ppl::runtime
