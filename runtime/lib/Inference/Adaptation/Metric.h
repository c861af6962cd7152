// The linear map under which a posterior is nearly a standard normal.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_METRIC_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_METRIC_H

#include "Gradient/Vectors.h"

namespace ppl::runtime {

/// Draws, and the gradients at them.
class Window {
public:
  explicit Window(size_t size);

  void add(Reals position, Reals gradient);
  void clear();
  double varianceOf(size_t coordinate) const {
    return positions.squares[coordinate] / count;
  }

  struct Series {
    Point mean, squares;
    /// The last points, side by side, as far as memory allows.
    std::vector<double> kept = {};
  };

  double count = 0;
  Series positions, gradients;
};

/// A scale for each coordinate, and further stretches along a few directions.
/// Both minimise the Fisher divergence from a standard normal, as in Seyboldt,
/// Carlson and Carpenter (2026). For a Gaussian that is exact with few draws,
/// wherever they are.
class Metric {
public:
  explicit Metric(size_t size) : scales(size, 1), stretched(size) {}

  /// Drops the directions.
  void fitScales(const Window &window);
  /// Finds at most `mostDirections`, if that takes at most `mostWork`
  /// operations. Gives whether it tried.
  bool fitDirections(const Window &window, size_t mostDirections,
                     double mostWork);

  /// The position that lies `offset` from `origin`.
  void place(Reals origin, Reals offset, std::span<double> position);
  /// Turns a gradient by the position into one by the offset.
  void pullBack(std::span<double> gradient) const;

  /// Undoes that, for the coordinates that move.
  void pushForward(std::span<double> gradient) const;

  size_t rank() const { return stretches.size(); }

  /// 0 for a coordinate that does not move.
  Point scales;

private:
  void stretch(std::span<double> vector, bool isInverse = false) const;

  /// Orthonormal, side by side.
  std::vector<double> directions;
  /// By direction: its factor, less 1.
  Point stretches;
  Point stretched;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_METRIC_H
