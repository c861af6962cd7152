#include "ppl/Runtime/Distributions/Multivariate.h"

#include <Eigen/Cholesky>

#include <cstring>
#include <utility>

namespace ppl::runtime::distributions {

using Vector = Eigen::VectorXd;

static Eigen::Map<const Vector> viewOf(const Array &array) {
  return {reinterpret_cast<const double *>(array.elements()), array.length};
}

namespace {

/// The factor of the last covariance, which a loop of observations shares.
class Cholesky {
public:
  static Cholesky &of(const Array &covariance) {
    thread_local Cholesky last;
    if (!last.isOf(covariance))
      last.factorise(covariance);
    return last;
  }

  const Eigen::MatrixXd &precision() {
    if (!std::exchange(hasInverse, true))
      factor.solveInPlace(inverse.setIdentity(matrix.rows(), matrix.cols()));
    return inverse;
  }

  Eigen::LLT<Eigen::MatrixXd> factor;
  Breach breach;
  double logRootDeterminant = 0;
  Vector scratch;

private:
  bool isOf(const Array &covariance) const {
    bool isSame = covariance.length == matrix.cols();
    for (int64_t i = 0; isSame && i < covariance.length; ++i)
      isSame = std::memcmp(covariance.row(i)->elements(), matrix.col(i).data(),
                           covariance.length * sizeof(double)) == 0;
    return isSame;
  }

  void factorise(const Array &covariance) {
    matrix.resize(covariance.length, covariance.length);
    scratch.resize(covariance.length);
    hasInverse = false;
    for (int64_t i = 0; i < covariance.length; ++i)
      matrix.col(i) = viewOf(*covariance.row(i));
    if ((breach = checkElements()).parameter)
      return;
    factor.compute(matrix);
    logRootDeterminant = factor.matrixLLT().diagonal().array().log().sum();
    if (factor.info() != Eigen::Success || !std::isfinite(logRootDeterminant) ||
        hasRoundingPivot(factor.matrixLLT().diagonal(), matrix.diagonal()))
      breach = {"a pivot of covariance", 0, firstBadPivot(),
                "be positive, as the matrix must be positive definite"};
  }

  Breach checkElements() const {
    constexpr double symmetryTolerance = 1e-8;
    for (double entry : matrix.reshaped())
      if (!std::isfinite(entry))
        return {"an element of covariance", 0, entry, "be finite"};
    for (Eigen::Index i = 0; i < matrix.rows(); ++i)
      for (Eigen::Index j = 0; j < i; ++j)
        if (double gap = std::fabs(matrix(i, j) - matrix(j, i));
            !(gap <= symmetryTolerance *
                         std::sqrt(std::fabs(matrix(i, i) * matrix(j, j)))))
          return {"the gap between covariance and its transpose", 0, gap,
                  "be 0"};
    return {};
  }

  /// From the columns that the factorisation finished before it gave up.
  double firstBadPivot() const {
    double pivot = 0;
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
      pivot = matrix(i, i) - factor.matrixLLT().row(i).head(i).squaredNorm();
      if (!(pivot > 0 && pivot < infinity))
        return pivot;
    }
    return 0;
  }

  Eigen::MatrixXd matrix, inverse;
  bool hasInverse = false;
};

} // namespace

Breach MvNormal::checkCovariance() const {
  if (covariance->length != means->length)
    return {"the length of covariance", 0, asReal(covariance->length),
            "be that of means"};
  for (int64_t i = 0; i < covariance->length; ++i)
    if (int64_t length = covariance->row(i)->length; length != means->length)
      return {"the length of a row of covariance", 0, asReal(length),
              "be that of means"};
  return Cholesky::of(*covariance).breach;
}

void MvNormal::toStandard(const Array &x, double *z) const {
  Eigen::Map<Vector> standard(z, x.length);
  standard = viewOf(x) - viewOf(*means);
  if (x.length > 0)
    Cholesky::of(*covariance).factor.matrixL().solveInPlace(standard);
}

void MvNormal::fromStandard(const double *z, Array &x) const {
  const Eigen::MatrixXd &lower = Cholesky::of(*covariance).factor.matrixLLT();
  Eigen::Map<const Vector> standard(z, x.length);
  for (int64_t i = 0; i < x.length; ++i)
    x.initialise(i, means->real(i) +
                        lower.row(i).head(i + 1).dot(standard.head(i + 1)));
}

double MvNormal::logDensity(const Array *x) const {
  if (x->length != means->length)
    return -infinity;
  Cholesky &cholesky = Cholesky::of(*covariance);
  toStandard(*x, cholesky.scratch.data());
  double squares = 0;
  for (double z : cholesky.scratch) {
    // The elements after it would be NaN.
    if (std::isinf(z))
      return -infinity;
    squares += square(z);
  }
  return -0.5 * squares - cholesky.logRootDeterminant -
         asReal(x->length) * logRootTwoPi;
}

void MvNormal::writeDerivatives(const Array *x, int64_t position,
                                double *derivatives) const {
  if (x->length == 0)
    return;
  Cholesky &cholesky = Cholesky::of(*covariance);
  Vector &pull = cholesky.scratch = viewOf(*x) - viewOf(*means);
  cholesky.factor.solveInPlace(pull);
  if (position < 2) {
    Eigen::Map<Vector>(derivatives, x->length) =
        (position == 0 ? -1 : 1) * pull;
    return;
  }
  Eigen::Map<Eigen::MatrixXd> byCovariance(derivatives, x->length, x->length);
  byCovariance = -0.5 * cholesky.precision();
  byCovariance.noalias() += 0.5 * pull * pull.transpose();
}

void MvNormal::draw(Random &random, Array &x) const {
  Vector &standard = Cholesky::of(*covariance).scratch;
  for (double &z : standard)
    z = random.normal();
  fromStandard(standard.data(), x);
}

} // namespace ppl::runtime::distributions
