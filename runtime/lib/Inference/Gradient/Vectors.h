// The loops over coordinates that every step of a trajectory makes.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_VECTORS_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_VECTORS_H

#include <algorithm>
#include <span>
#include <vector>

namespace ppl::runtime {

using Point = std::vector<double>;
using Reals = std::span<const double>;

/// The same loops, in the widest registers that the processor has.
namespace wide {
double dot(Reals first, Reals second);
void addScaled(Reals base, double factor, Reals step, std::span<double> sum);
void multiply(Reals first, Reals second, std::span<double> product);
double leastProgress(Reals from, Reals to, Reals firstMomentum,
                     Reals secondMomentum);
} // namespace wide

/// Below this length, a call would cost more than the loop.
inline constexpr size_t shortestWide = 16;

template <bool MayCall = true>
double dot(Reals first, Reals second) {
#pragma clang fp reassociate(on)
  if (MayCall && first.size() >= shortestWide)
    return wide::dot(first, second);
  double sum = 0;
#pragma clang loop vectorize_width(MayCall ? 1 : 4)                            \
    interleave_count(MayCall ? 1 : 4)
  for (size_t i = 0; i < first.size(); ++i)
    sum += first[i] * second[i];
  return sum;
}

/// `sum` may be `base`.
template <bool MayCall = true>
void addScaled(Reals base, double factor, Reals step, std::span<double> sum) {
  if (MayCall && sum.size() >= shortestWide)
    return wide::addScaled(base, factor, step, sum);
#pragma clang loop vectorize(assume_safety) vectorize_width(MayCall ? 1 : 4)   \
    interleave_count(MayCall ? 1 : 4)
  for (size_t i = 0; i < sum.size(); ++i)
    sum[i] = base[i] + factor * step[i];
}

/// Element by element; `product` may be either of the others.
template <bool MayCall = true>
void multiply(Reals first, Reals second, std::span<double> product) {
  if (MayCall && product.size() >= shortestWide)
    return wide::multiply(first, second, product);
#pragma clang loop vectorize(assume_safety) vectorize_width(MayCall ? 1 : 4)   \
    interleave_count(MayCall ? 1 : 4)
  for (size_t i = 0; i < product.size(); ++i)
    product[i] = first[i] * second[i];
}

/// The lesser of the two momenta's products with `to - from`.
template <bool MayCall = true>
double leastProgress(Reals from, Reals to, Reals firstMomentum,
                     Reals secondMomentum) {
#pragma clang fp reassociate(on)
  if (MayCall && from.size() >= shortestWide)
    return wide::leastProgress(from, to, firstMomentum, secondMomentum);
  double ofFirst = 0, ofSecond = 0;
#pragma clang loop vectorize_width(MayCall ? 1 : 4)                            \
    interleave_count(MayCall ? 1 : 4)
  for (size_t i = 0; i < from.size(); ++i) {
    ofFirst += (to[i] - from[i]) * firstMomentum[i];
    ofSecond += (to[i] - from[i]) * secondMomentum[i];
  }
  return std::min(ofFirst, ofSecond);
}

/// A log density and its gradient.
class Target {
public:
  virtual ~Target() = default;
  /// Gives -inf where either is not finite.
  virtual double evaluate(Reals position, std::span<double> gradient) = 0;
};

/// A target as a function of some of its coordinates, with the others held.
struct Subspace : Target {
  struct Coordinate {
    size_t index;
    double unit = 1;
  };

  Subspace(Target &whole, Point position)
      : whole(whole), position(std::move(position)),
        wholeGradient(this->position.size()) {}

  double evaluate(Reals point, std::span<double> gradient) override;

  Target &whole;
  Point position, wholeGradient;
  std::vector<Coordinate> coordinates;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_VECTORS_H
