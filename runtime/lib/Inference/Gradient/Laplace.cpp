#include "Laplace.h"

#include "Tuning.h"

#include <Eigen/Dense>

namespace ppl::runtime {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

static Eigen::Map<const Vector> viewOf(Reals reals) {
  return {reals.data(), static_cast<Eigen::Index>(reals.size())};
}

/// The negative Hessian. Gives false if a step meets density zero on both
/// sides.
static bool measureCurvature(Target &target, Point position, Reals gradient,
                             const Vector &steps, Matrix &curvature) {
  Point moved(position.size());
  for (Eigen::Index i = 0; i < steps.size(); ++i) {
    double home = position[i], step = steps[i];
    position[i] = home + step;
    if (target.evaluate(position, moved) == -INFINITY) {
      position[i] = home + (step = -step);
      if (target.evaluate(position, moved) == -INFINITY)
        return false;
    }
    curvature.col(i) = (viewOf(gradient) - viewOf(moved)) / step;
    position[i] = home;
  }
  curvature = ((curvature + curvature.transpose()) / 2).eval();
  return curvature.allFinite();
}

/// Adds to the diagonal until the matrix is positive definite.
static Eigen::LLT<Matrix> factorDamped(Matrix curvature) {
  Vector damping = 1e-3 * (curvature.diagonal().cwiseAbs().array() + 1e-9);
  Eigen::LLT<Matrix> factor(curvature);
  for (; factor.info() != Eigen::Success; factor.compute(curvature))
    curvature.diagonal() += damping *= 4;
  return factor;
}

std::optional<Laplace> Laplace::fit(Target &target, Point start) {
  auto size = static_cast<Eigen::Index>(start.size());
  Point gradient(size), next(size), nextGradient(size);
  double height = target.evaluate(start, gradient);
  // Once the sds are roughly known, differences are over a hundredth of them.
  Vector steps = 1e-5 * (viewOf(start).cwiseAbs().array() + 1);
  Matrix curvature(size, size), upper;
  for (int iteration = 0;
       iteration < tuning::mostNewtonSteps && height > -INFINITY &&
       measureCurvature(target, start, gradient, steps, curvature);
       ++iteration) {
    Eigen::LLT<Matrix> factor = factorDamped(curvature);
    upper = factor.matrixU();
    steps = (0.01 * upper.colwise().norm().cwiseInverse().transpose())
                .cwiseMin((viewOf(start).cwiseAbs().array() + 1).matrix());
    Vector way = factor.solve(viewOf(gradient));
    double gain = 0;
    for (int halving = 0; halving < tuning::mostHalvings && !(gain > 0);
         ++halving, way /= 2) {
      Eigen::Map<Vector>(next.data(), size) = viewOf(start) + way;
      gain = target.evaluate(next, nextGradient) - height;
    }
    if (!(gain > 0))
      break;
    height += gain;
    start.swap(next);
    gradient.swap(nextGradient);
    if (gain < tuning::negligibleShare)
      break;
  }
  if (upper.cols() != size || !upper.allFinite())
    return std::nullopt;
  Laplace fitted;
  fitted.logHeight = height;
  fitted.mode = std::move(start);
  fitted.root.assign(upper.data(), upper.data() + upper.size());
  fitted.logJacobian = -upper.diagonal().array().log().sum();
  return fitted;
}

Point Laplace::standardise(Reals position) const {
  size_t size = mode.size();
  Point standard(size);
  for (size_t column = 0; column < size; ++column)
    for (size_t row = 0; row <= column; ++row)
      standard[row] +=
          root[column * size + row] * (position[column] - mode[column]);
  return standard;
}

Point Laplace::place(Reals standard) const {
  size_t size = mode.size();
  Point position(standard.begin(), standard.end());
  for (size_t column = size; column-- > 0;) {
    position[column] /= root[column * size + column];
    for (size_t row = 0; row < column; ++row)
      position[row] -= root[column * size + row] * position[column];
    position[column] += mode[column];
  }
  return position;
}

} // namespace ppl::runtime
