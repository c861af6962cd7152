#include "FittedProposal.h"

#include "Tuning.h"
#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

using Vector = Eigen::Map<const Eigen::VectorXd>;

FittedProposal::FittedProposal(size_t size) {
  auto length = static_cast<Eigen::Index>(size);
  mean.setZero(length);
  root = 0.1 * Eigen::MatrixXd::Identity(length, length);
  covariance = root * root;
}

double FittedProposal::logDensityOf(Reals point) const {
  Eigen::VectorXd standard = root.triangularView<Eigen::Lower>().solve(
      (Vector(point.data(), mean.size()) - mean));
  return -(tuning::proposalFreedom + asReal(mean.size())) / 2 *
         std::log1p(standard.squaredNorm() / tuning::proposalFreedom);
}

double FittedProposal::propose(Reals from, Point &to, Random &random) {
  // An independent draw goes further, so it is preferred at half the rate.
  isIndependent = count >= 2 * tuning::fewestLooks &&
                  (2 * acceptance[1] > acceptance[0]) !=
                      (random.below(tuning::rarely) == 0);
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
  for (int i = 0; i < tuning::proposalFreedom; ++i)
    squares += square(random.normal());
  proposed = mean + std::sqrt(tuning::proposalFreedom / squares) * step;
  return logDensityOf(from) - logDensityOf(to);
}

void FittedProposal::learn(Reals position, bool wasAccepted) {
  acceptance[isIndependent] +=
      (wasAccepted - acceptance[isIndependent]) / tuning::fewestLooks;
  // The noise of an estimated density alone refuses half.
  if (!isIndependent)
    stepScale = std::clamp(
        stepScale * std::exp((wasAccepted - tuning::walkAcceptance / 2) / 8),
        1e-4, 3.0);
  Vector point(position.data(), mean.size());
  if (count == 0)
    mean = point;
  // Later draws weigh more, as the first may be on their way in.
  double rate = 2 / (++count + tuning::fewestLooks);
  Eigen::VectorXd gap = point - mean;
  mean += rate * gap;
  covariance = (1 - rate) * (covariance + rate * gap * gap.transpose());
  if (Eigen::LLT<Eigen::MatrixXd> factor(covariance);
      factor.info() == Eigen::Success)
    root = factor.matrixL();
}

} // namespace ppl::runtime
