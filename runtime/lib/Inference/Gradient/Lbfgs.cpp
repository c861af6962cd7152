#include "Lbfgs.h"

#include <cmath>
#include <deque>
#include <ranges>

namespace ppl::runtime {
namespace {

/// The last steps, and how much the gradient fell over each.
class Curvature {
public:
  void add(Reals from, Reals to, Reals oldGradient, Reals newGradient) {
    constexpr size_t memory = 20;
    Pair pair{Point(from.size()), Point(from.size())};
    addScaled(to, -1, from, pair.step);
    addScaled(oldGradient, -1, newGradient, pair.fall);
    pair.bend = dot(pair.step, pair.fall);
    if (!(pair.bend > 0))
      return;
    if (pairs.size() == memory)
      pairs.pop_front();
    pairs.push_back(std::move(pair));
  }

  /// Turns a gradient into a Newton step.
  void solve(Point &way) {
    for (Pair &pair : std::views::reverse(pairs)) {
      pair.share = dot(pair.step, way) / pair.bend;
      addScaled(way, -pair.share, pair.fall, way);
    }
    double scale = pairs.empty() ? 1 / std::max(std::sqrt(dot(way, way)), 1.0)
                                 : pairs.back().bend / dot(pairs.back().fall,
                                                           pairs.back().fall);
    for (double &x : way)
      x *= scale;
    for (const Pair &pair : pairs)
      addScaled(way, pair.share - dot(pair.fall, way) / pair.bend, pair.step,
                way);
  }

private:
  struct Pair {
    Point step, fall;
    double bend = 0, share = 0;
  };

  std::deque<Pair> pairs;
};

} // namespace

double maximiseByLbfgs(Target &target, Point &position, int mostIterations,
                       double leastGain) {
  constexpr size_t patience = 10;
  constexpr double shortestStep = 1e-12, leastShareOfSlope = 1e-4;
  Point gradient(position.size()), next = gradient, nextGradient = gradient,
                                   way;
  std::vector<double> heights = {target.evaluate(position, gradient)};
  Curvature curvature;
  while (
      std::isfinite(heights.back()) && std::ssize(heights) <= mostIterations &&
      (heights.size() <= patience ||
       heights.back() - heights[heights.size() - 1 - patience] > leastGain)) {
    curvature.solve(way = gradient);
    double step = 1, height = -INFINITY, slope = dot(way, gradient);
    for (; step > shortestStep; step /= 4) {
      addScaled(position, step, way, next);
      height = target.evaluate(next, nextGradient);
      if (height > heights.back() + leastShareOfSlope * step * slope)
        break;
    }
    if (!(step > shortestStep))
      break;
    curvature.add(position, next, gradient, nextGradient);
    position.swap(next);
    gradient.swap(nextGradient);
    heights.push_back(height);
  }
  return heights.size() > 1 ? heights.back() - heights.front() : 0;
}

} // namespace ppl::runtime
