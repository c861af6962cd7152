#include "JointGaussian.h"

#include "Tuning.h"
#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

static Eigen::Map<const Matrix> columnsOf(Reals reals, Eigen::Index length) {
  return {reals.data(), length, std::ssize(reals) / length};
}

JointGaussian::JointGaussian(Reals locations, Reals scales)
    : mean(columnsOf(locations, std::ssize(locations))) {
  Vector diagonal = columnsOf(scales, mean.size());
  root = diagonal.asDiagonal();
  logDeterminant = diagonal.array().log().sum();
  standard = lastShift = meanSum = varianceSum = Vector::Zero(mean.size());
  covarianceSum = Matrix::Zero(mean.size(), mean.size());
}

double JointGaussian::draw(Random &random) {
  for (double &z : standard)
    z = random.normal();
  point.noalias() = root * standard;
  point += mean;
  return -standard.squaredNorm() / 2 - logDeterminant -
         asReal(mean.size()) * logRootTwoPi;
}

void JointGaussian::add(Reals gradient) {
  standards.insert(standards.end(), standard.begin(), standard.end());
  gradients.insert(gradients.end(), gradient.begin(), gradient.end());
}

/// Moves the precision toward the mean curvature, which Stein's identity gives.
void JointGaussian::reshape(double rate) {
  Matrix draws = columnsOf(standards, mean.size());
  // With the fit's own gradient taken off, an exact fit has no noise.
  Matrix excess = root.transpose() * columnsOf(gradients, mean.size()) + draws;
  double count = asReal(draws.cols());
  if (count > 1)
    excess = (excess.colwise() - excess.rowwise().mean()).eval();
  Matrix products = excess * draws.transpose() / std::max(count - 1, 1.0);
  Eigen::SelfAdjointEigenSolver<Matrix> bends(
      -(products + products.transpose()) / 2);
  Vector stretches = (1 + rate * bends.eigenvalues().array())
                         .max(1 / tuning::mostPrecisionLoss)
                         .min(tuning::mostPrecisionGain)
                         .rsqrt();
  if (!stretches.allFinite() || !bends.eigenvectors().allFinite())
    return;
  root = root * bends.eigenvectors() * stretches.asDiagonal() *
         bends.eigenvectors().transpose();
  logDeterminant += stretches.array().log().sum();
}

void JointGaussian::step(double learningRate, bool isAveraging) {
  if (gradients.empty())
    return;
  Eigen::Map<const Matrix> derivatives = columnsOf(gradients, mean.size());
  double count = asReal(derivatives.cols()), size = asReal(mean.size());
  double rate = std::min(3 * learningRate, 0.5) *
                std::min(std::sqrt(count / (2 * size)), 1.0);
  Vector derivative = derivatives.rowwise().mean();
  varianceSum += (derivatives.colwise() - derivative).rowwise().squaredNorm() /
                 (count - 1);
  ++stepCount;
  derivative += root.transpose().partialPivLu().solve(
      columnsOf(standards, mean.size()).rowwise().mean());
  reshape(rate);

  Vector shift = rate * root.transpose() * derivative;
  if (double length = shift.norm(); std::isfinite(length)) {
    reach = length > reach && shift.dot(lastShift) > 0
                ? 2 * reach
                : std::max(reach / 4, 1.0);
    lastShift = shift;
    mean += root * shift * std::min(reach / length, 1.0);
  }
  standards.clear();
  gradients.clear();
  if (!isAveraging)
    return;
  if (averagedCount++ == 0)
    averagingRoot = root;
  Matrix relative = averagingRoot.partialPivLu().solve(root);
  meanSum += mean;
  covarianceSum += relative * relative.transpose();
}

void JointGaussian::finish() {
  if (averagedCount == 0)
    return;
  Matrix relative = (covarianceSum / averagedCount).llt().matrixL();
  mean = meanSum / averagedCount;
  root = averagingRoot * relative;
  logDeterminant = root.householderQr().logAbsDeterminant();
}

void JointGaussian::listVariances(std::vector<double> &variances) const {
  for (double sum : varianceSum)
    if (!std::isnan(sum / stepCount))
      variances.push_back(sum / stepCount);
}

} // namespace ppl::runtime
