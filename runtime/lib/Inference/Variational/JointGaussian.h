// One Gaussian with a full covariance, for the latents that every trace has.

#ifndef PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_JOINTGAUSSIAN_H
#define PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_JOINTGAUSSIAN_H

#include "Gradient/Vectors.h"
#include "ppl/Runtime/Distributions/Random.h"

#include <Eigen/Dense>

namespace ppl::runtime {

/// It climbs the ELBO by natural gradients (Khan and Rue, 2023), which no
/// linear change of the coordinates affects. So neither the units nor the
/// centring of a predictor matter.
class JointGaussian {
public:
  JointGaussian(Reals locations, Reals scales);

  /// Gives the log density of `point`.
  double draw(Random &random);
  /// Takes the gradient of the model's log density at that.
  void add(Reals gradient);
  /// Once `isAveraging`, the parameters count toward the final fit.
  void step(double learningRate, bool isAveraging);
  /// Sets the parameters to their average.
  void finish();
  /// For each location: the mean variance of a one-sample gradient.
  void listVariances(std::vector<double> &variances) const;

  Eigen::VectorXd point;

private:
  void reshape(double rate);

  Eigen::VectorXd mean, standard;
  /// `point` is `mean + root * standard`.
  Eigen::MatrixXd root;
  double logDeterminant = 0;
  /// By sample of this step, in columns.
  std::vector<double> standards, gradients;
  Eigen::VectorXd lastShift;
  /// The longest step, in sds. It grows while steps keep one direction.
  double reach = 1;
  Eigen::VectorXd meanSum, varianceSum;
  /// In the coordinates that `averagingRoot` whitens.
  Eigen::MatrixXd covarianceSum, averagingRoot;
  double averagedCount = 0, stepCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_JOINTGAUSSIAN_H
