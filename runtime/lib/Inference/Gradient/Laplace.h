// The Gaussian at a density's mode.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_LAPLACE_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_LAPLACE_H

#include "Vectors.h"

#include <optional>

namespace ppl::runtime {

class Laplace {
public:
  /// By Newton's method, with differences of the gradient. Where that stops
  /// short of a mode, the Gaussian is poor but still proper. Nothing if the
  /// density is zero at or beside the start.
  static std::optional<Laplace> fit(Target &target, Point start);

  /// Between a position and a standard normal vector.
  Point standardise(Reals position) const;
  Point place(Reals standard) const;

  /// Of the map from the standard vector.
  double logJacobian = 0;
  /// The density at the mode.
  double logHeight = 0;

private:
  Point mode;
  /// The upper Cholesky factor of the precision, by columns.
  std::vector<double> root;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_LAPLACE_H
