// A Gaussian picture of the posterior of some reals.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_ELLIPSOID_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_ELLIPSOID_H

#include <functional>
#include <span>
#include <vector>

namespace ppl::runtime {

using Point = std::vector<double>;

/// The running mean and scatter of some points.
class Scatter {
public:
  explicit Scatter(size_t size) : mean(size), products(size * size) {}
  void add(const Point &point);

  double count = 0;
  Point mean;
  /// The lower triangle, by row.
  std::vector<double> products;
};

/// The points `centre + axes * z`, for standard normal z. The axes are the
/// principal ones when each coordinate is measured in its conditional sd.
class Ellipsoid {
public:
  /// With independent coordinates.
  Ellipsoid(Point centre, const Point &scales);

  /// From finite differences along the present axes. `gain`
  /// gives the change in log density for a displacement.
  void fitCurvature(const std::function<double(const Point &)> &gain);
  /// Correlations that the present axes do not explain are shrunk, as few draws
  /// show many that are not there.
  void fitDraws(const Scatter &scatter);

  size_t size() const { return centre.size(); }
  std::span<const double> axis(size_t index) const {
    return {axes.data() + index * size(), size()};
  }
  /// Finds the z of a point.
  void whiten(const Point &point, Point &z) const;

  Point centre;
  /// By axis: about how many single-site sweeps it takes to cross it.
  Point slowness;

private:
  /// Turns the axes by an orthogonal matrix and then stretches them, unless the
  /// result is singular or not finite.
  void setShape(const double *rotation, const Point &lengths);

  std::vector<double> axes;
  /// By row.
  std::vector<double> inverse;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_ELLIPSOID_H
