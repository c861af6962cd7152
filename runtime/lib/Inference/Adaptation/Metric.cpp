#include "Metric.h"

#include "Tuning.h"

#include <Eigen/Dense>
#include <numeric>

namespace ppl::runtime {

using Matrix = Eigen::MatrixXd;
using Eigensystem = Eigen::SelfAdjointEigenSolver<Matrix>;

Window::Window(size_t size)
    : positions{Point(size), Point(size)}, gradients(positions) {}

void Window::add(Reals position, Reals gradient) {
  ++count;
  for (auto [series, point] :
       {std::pair(&positions, position), {&gradients, gradient}}) {
    for (size_t i = 0; i < point.size(); ++i) {
      double gap = point[i] - series->mean[i];
      series->mean[i] += gap * (1 / count);
      series->squares[i] += gap * (point[i] - series->mean[i]);
    }
    if (series->kept.size() + point.size() <=
        std::min(tuning::mostKeptNumbers / 8,
                 tuning::mostKeptDraws * point.size()))
      series->kept.insert(series->kept.end(), point.begin(), point.end());
  }
}

void Window::clear() {
  count = 0;
  for (Series *series : {&positions, &gradients}) {
    std::ranges::fill(series->mean, 0);
    std::ranges::fill(series->squares, 0);
    series->kept.clear();
  }
}

void Metric::fitScales(const Window &window) {
  stretches.clear();
  for (size_t i = 0; i < scales.size(); ++i) {
    double spread = std::sqrt(window.positions.squares[i] / window.count);
    double derivative = std::sqrt(window.gradients.squares[i] / window.count);
    // A derivative that hardly varies, as in an exponential tail, says nothing
    // of scale.
    double scale = std::min(std::sqrt(spread / derivative), 100 * spread);
    if (scales[i] > 0 && spread > 0 && std::isfinite(scale))
      scales[i] = scale;
    else if (scales[i] > 0)
      scales[i] = std::min(
          scales[i], 1 / std::hypot(derivative, window.gradients.mean[i]));
  }
}

static Matrix power(const Matrix &symmetric, double exponent,
                    Matrix *opposite = nullptr) {
  Eigensystem system(symmetric);
  Eigen::VectorXd values =
      system.eigenvalues()
          .cwiseMax(1e-14 * system.eigenvalues().maxCoeff())
          .array()
          .pow(exponent);
  const Matrix &vectors = system.eigenvectors();
  if (opposite)
    *opposite =
        vectors * values.cwiseInverse().asDiagonal() * vectors.transpose();
  return vectors * values.asDiagonal() * vectors.transpose();
}

/// The geometric mean of the draws' covariance and the inverse of the
/// gradients'.
static Eigensystem balance(const Matrix &draws, const Matrix &gradients) {
  auto scatter = [](const Matrix &points) -> Matrix {
    // A ridge keeps it invertible.
    return points * points.transpose() +
           1e-9 * Matrix::Identity(points.rows(), points.rows());
  };
  Matrix inverseRoot, root = power(scatter(gradients), 0.5, &inverseRoot);
  return Eigensystem(inverseRoot * power(root * scatter(draws) * root, 0.5) *
                     inverseRoot);
}

/// Orthonormal columns that span the most of the points.
static Matrix principalAxes(const Matrix &points, Eigen::Index count) {
  Matrix products = Matrix::Zero(points.cols(), points.cols());
  products.selfadjointView<Eigen::Lower>().rankUpdate(points.transpose());
  Matrix axes = points * Eigensystem(products).eigenvectors().rightCols(count);
  axes.colwise().normalize();
  return axes;
}

bool Metric::fitDirections(const Window &window, size_t mostDirections,
                           double mostWork) {
  auto size = static_cast<Eigen::Index>(scales.size());
  auto count = static_cast<Eigen::Index>(window.positions.kept.size()) / size;
  auto cube = [](Eigen::Index length) { return 12 * std::pow(length, 3); };
  double products = static_cast<double>(size) * static_cast<double>(count);
  bool isWhole =
      2 * count >= 3 * size + 6 &&
      3 * cube(size) + 2 * products * static_cast<double>(size) <= mostWork;
  // Otherwise some draws choose the directions, and the rest measure them. A
  // draw and its gradient cancel along those that the scales already suit.
  Eigen::Index choosing = std::min<Eigen::Index>(count / 2, 120);
  Eigen::Index candidates = std::min(
      {choosing / 3, size / 2, 2 * static_cast<Eigen::Index>(mostDirections)});
  if (size < 2 ||
      (!isWhole &&
       (candidates < 2 ||
        cube(choosing) + products * static_cast<double>(choosing) > mostWork)))
    return false;

  Eigen::Map<const Eigen::VectorXd> scale(scales.data(), size);
  auto centred = [&](const Window::Series &series) -> Matrix {
    Eigen::Map<const Matrix> points(series.kept.data(), size, count);
    return points.colwise() - points.rowwise().mean();
  };
  Matrix draws = (scale.array() > 0)
                     .select(scale.cwiseInverse(), 0)
                     .matrix()
                     .asDiagonal() *
                 centred(window.positions);
  Matrix gradients = scale.asDiagonal() * centred(window.gradients), axes;
  if (!isWhole) {
    axes = principalAxes(
        draws.leftCols(choosing) + gradients.leftCols(choosing), candidates);
    draws = axes.transpose() * draws.rightCols(count - choosing);
    gradients = axes.transpose() * gradients.rightCols(count - choosing);
  }
  Eigensystem shape = balance(draws, gradients);
  Eigen::VectorXd logVariances = shape.eigenvalues().array().log();
  if (!logVariances.allFinite() || !axes.allFinite())
    return true;

  // A variance nearer to 1 than this may be noise, and gains little.
  double leastLog = std::log(draws.cols() >= 10 * draws.rows() ? 1.4 : 2);
  std::vector<Eigen::Index> order(logVariances.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(
      order, {}, [&](Eigen::Index k) { return -std::fabs(logVariances[k]); });
  directions.clear();
  for (Eigen::Index k : order) {
    if (rank() == mostDirections || std::fabs(logVariances[k]) < leastLog)
      break;
    Eigen::VectorXd direction = shape.eigenvectors().col(k);
    if (!isWhole)
      direction = axes * direction;
    directions.insert(directions.end(), direction.begin(), direction.end());
    stretches.push_back(std::expm1(logVariances[k] / 2));
  }
  return true;
}

void Metric::stretch(std::span<double> vector, bool isInverse) const {
  for (size_t k = 0; k < rank(); ++k) {
    Reals direction(directions.data() + k * scales.size(), scales.size());
    double excess =
        isInverse ? -stretches[k] / (1 + stretches[k]) : stretches[k];
    addScaled(vector, excess * dot(direction, vector), direction, vector);
  }
}

void Metric::place(Reals origin, Reals offset, std::span<double> position) {
  if (rank() > 0) {
    std::ranges::copy(offset, stretched.begin());
    stretch(stretched);
    offset = stretched;
  }
  multiply(scales, offset, position);
  addScaled(origin, 1, position, position);
}

void Metric::pullBack(std::span<double> gradient) const {
  multiply(scales, gradient, gradient);
  stretch(gradient);
}

void Metric::pushForward(std::span<double> gradient) const {
  stretch(gradient, /*isInverse=*/true);
  for (size_t i = 0; i < scales.size(); ++i)
    gradient[i] = scales[i] > 0 ? gradient[i] / scales[i] : 0;
}

} // namespace ppl::runtime
