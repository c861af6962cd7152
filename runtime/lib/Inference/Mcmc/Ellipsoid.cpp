#include "Ellipsoid.h"

#include <Eigen/Eigenvalues>

namespace ppl::runtime {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Solver = Eigen::SelfAdjointEigenSolver<Matrix>;

static Matrix toMatrix(const double *columns, size_t size) {
  auto extent = static_cast<Eigen::Index>(size);
  return Eigen::Map<const Matrix>(columns, extent, extent);
}

/// Out of line, since each of Eigen's expressions is slow to compile.
static Matrix times(const Matrix &first, const Matrix &second) {
  return first.lazyProduct(second);
}

void Scatter::add(const Point &point) {
  ++count;
  size_t size = mean.size();
  double weight = (count - 1) / count;
  for (size_t i = 0; i < size; ++i)
    for (size_t j = 0; j <= i; ++j)
      products[i * size + j] +=
          weight * (point[i] - mean[i]) * (point[j] - mean[j]);
  for (size_t i = 0; i < size; ++i)
    mean[i] += (point[i] - mean[i]) / count;
}

Ellipsoid::Ellipsoid(Point start, const Point &scales)
    : centre(std::move(start)), slowness(size(), 1), axes(size() * size()),
      inverse(axes.size()) {
  for (size_t i = 0; i < size(); ++i) {
    axes[i * size() + i] = scales[i];
    inverse[i * size() + i] = 1 / scales[i];
  }
}

void Ellipsoid::whiten(const Point &point, Point &z) const {
  for (size_t row = 0; row < size(); ++row) {
    double sum = 0;
    for (size_t i = 0; i < size(); ++i) {
#pragma clang fp reassociate(on)
      sum += inverse[row * size() + i] * (point[i] - centre[i]);
    }
    z[row] = sum;
  }
}

void Ellipsoid::setShape(const double *rotation, const Point &lengths) {
  // The new root is axes * rotation * lengths, whose inverse needs no solver.
  Matrix root =
      times(toMatrix(axes.data(), size()), toMatrix(rotation, size()));
  Matrix dual =
      times(toMatrix(inverse.data(), size()), toMatrix(rotation, size()));
  for (Eigen::Index j = 0; j < root.cols(); ++j) {
    root.col(j) *= lengths[j];
    dual.col(j) /= lengths[j];
  }
  Matrix scaled = root;
  for (Eigen::Index i = 0; i < root.rows(); ++i)
    scaled.row(i) *= dual.row(i).norm();
  Matrix gram = times(scaled.transpose(), scaled);
  if (!gram.allFinite() || !dual.allFinite())
    return;
  Solver principal(gram);
  root = times(root, principal.eigenvectors());
  dual = times(dual, principal.eigenvectors());
  std::copy_n(root.data(), axes.size(), axes.begin());
  std::copy_n(dual.data(), inverse.size(), inverse.begin());
  std::copy_n(principal.eigenvalues().data(), size(), slowness.begin());
}

void Ellipsoid::fitCurvature(const std::function<double(const Point &)> &gain) {
  constexpr double leastCurvature = 1e-8;
  // Minus the second difference along the sum of two axes.
  auto bend = [&](size_t first, size_t second) {
    Point shift(size());
    double sum = 0;
    for (double sign : {1.0, -1.0}) {
      for (size_t i = 0; i < size(); ++i)
        shift[i] =
            sign * (axis(first)[i] + (second != first ? axis(second)[i] : 0));
      sum -= gain(shift);
    }
    return sum;
  };
  Matrix curvature(size(), size());
  for (Eigen::Index i = 0; i < curvature.rows(); ++i) {
    curvature(i, i) = bend(i, i);
    for (Eigen::Index j = 0; j < i; ++j) {
      double cross = (bend(i, j) - curvature(i, i) - curvature(j, j)) / 2;
      curvature(i, j) = curvature(j, i) = std::isfinite(cross) ? cross : 0;
    }
  }
  for (Eigen::Index i = 0; i < curvature.rows(); ++i)
    if (!std::isfinite(curvature(i, i)))
      curvature(i, i) = 1;

  Solver solver(curvature);
  Point lengths(size());
  for (size_t i = 0; i < size(); ++i)
    lengths[i] = 1 / std::sqrt(std::fabs(solver.eigenvalues().data()[i]) +
                               leastCurvature);
  setShape(solver.eigenvectors().data(), lengths);
}

void Ellipsoid::fitDraws(const Scatter &scatter) {
  Matrix covariance = toMatrix(scatter.products.data(), size());
  for (Eigen::Index i = 0; i < covariance.rows(); ++i)
    for (Eigen::Index j = 0; j <= i; ++j)
      covariance(i, j) = covariance(j, i) /= scatter.count;
  Matrix dual = toMatrix(inverse.data(), size());
  Matrix whitened = times(dual.transpose(), times(covariance, dual));
  double trust =
      scatter.count / (scatter.count + 2 * static_cast<double>(size()));
  for (Eigen::Index i = 0; i < whitened.rows(); ++i)
    for (Eigen::Index j = 0; j < whitened.cols(); ++j)
      whitened(i, j) *= i == j ? 1 : trust;
  if (!whitened.allFinite())
    return;

  Solver solver(whitened);
  Point lengths(size());
  for (size_t i = 0; i < size(); ++i)
    lengths[i] = std::sqrt(solver.eigenvalues().data()[i]);
  centre = scatter.mean;
  setShape(solver.eigenvectors().data(), lengths);
}

} // namespace ppl::runtime
