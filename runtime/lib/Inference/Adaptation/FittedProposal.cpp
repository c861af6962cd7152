#include "FittedProposal.h"

#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

using Vector = Eigen::Map<const Eigen::VectorXd>;

constexpr int degreesOfFreedom = 6;
constexpr double widening = 1.05;

FittedProposal::FittedProposal(size_t size) {
  constexpr double firstScale = 0.1;
  auto length = static_cast<Eigen::Index>(size);
  mean.setZero(length);
  root = firstScale * Eigen::MatrixXd::Identity(length, length);
  covariance = root * root;
}

double FittedProposal::logDensityOf(Reals point) const {
  Eigen::VectorXd standard = root.triangularView<Eigen::Lower>().solve(
      (Vector(point.data(), mean.size()) - mean) / widening);
  return -(degreesOfFreedom + asReal(mean.size())) / 2 *
         std::log1p(standard.squaredNorm() / degreesOfFreedom);
}

double FittedProposal::propose(Reals from, Point &to, Random &random) {
  constexpr double fewestDraws = 100, largerShare = 0.85;
  double share =
      2 * acceptance[1] > acceptance[0] ? largerShare : 1 - largerShare;
  isIndependent = count >= fewestDraws && random.uniform() < share;
  Eigen::VectorXd step(mean.size());
  for (double &each : step)
    each = random.normal();
  step = root * step;
  to.resize(from.size());
  Eigen::Map<Eigen::VectorXd> proposed(to.data(), mean.size());
  if (!isIndependent) {
    proposed = Vector(from.data(), mean.size()) + stepScale * step;
    return 0;
  }
  double squares = 0;
  for (int i = 0; i < degreesOfFreedom; ++i)
    squares += square(random.normal());
  proposed = mean + widening * std::sqrt(degreesOfFreedom / squares) * step;
  return logDensityOf(from) - logDensityOf(to);
}

void FittedProposal::learn(Reals position, bool wasAccepted) {
  // Low, since the noise of an estimated density alone refuses half.
  constexpr double targetAcceptance = 0.2, memory = 50, firstWeight = 30;
  acceptance[isIndependent] +=
      (wasAccepted - acceptance[isIndependent]) / memory;
  if (!isIndependent)
    stepScale = std::clamp(
        stepScale * std::exp((wasAccepted - targetAcceptance) / 8), 1e-4, 3.0);
  Vector point(position.data(), mean.size());
  if (count == 0)
    mean = point;
  // Later draws weigh more, as the first may be on their way in.
  double rate = 2 / (++count + firstWeight);
  Eigen::VectorXd gap = point - mean;
  mean += rate * gap;
  covariance = (1 - rate) * (covariance + rate * gap * gap.transpose());
  if (Eigen::LLT<Eigen::MatrixXd> factor(covariance);
      factor.info() == Eigen::Success)
    root = factor.matrixL();
}

} // namespace ppl::runtime
