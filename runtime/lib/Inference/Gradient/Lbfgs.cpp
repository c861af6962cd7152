#include "Lbfgs.h"

#include "Tuning.h"

#include <cmath>
#include <deque>
#include <ranges>

namespace ppl::runtime {
namespace {

/// The last steps, and how much the gradient fell over each.
class Curvature {
public:
  void add(Reals from, Reals to, Reals oldGradient, Reals newGradient) {
    Pair pair{Point(from.size()), Point(from.size())};
    addScaled(to, -1, from, pair.step);
    addScaled(oldGradient, -1, newGradient, pair.fall);
    pair.bend = dot(pair.step, pair.fall);
    if (!(pair.bend > 0))
      return;
    if (pairs.size() == tuning::lbfgsMemory)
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

double maximiseByLbfgs(Target &target, Point &position, double leastGain) {
  size_t patience = tuning::lbfgsMemory / 2;
  Point gradient(position.size()), next = gradient, nextGradient = gradient,
                                   way;
  std::vector<double> heights = {target.evaluate(position, gradient)};
  Curvature curvature;
  while (
      std::isfinite(heights.back()) &&
      std::ssize(heights) <= tuning::mostIterations &&
      (heights.size() <= patience ||
       heights.back() - heights[heights.size() - 1 - patience] > leastGain)) {
    curvature.solve(way = gradient);
    double step = 1, height = -INFINITY, derivative = dot(way, gradient);
    int halvings = 0;
    for (; halvings < tuning::mostHalvings; ++halvings, step /= 2) {
      addScaled(position, step, way, next);
      height = target.evaluate(next, nextGradient);
      // Armijo's condition.
      if (height > heights.back() + 1e-4 * step * derivative)
        break;
    }
    if (halvings == tuning::mostHalvings)
      break;
    curvature.add(position, next, gradient, nextGradient);
    position.swap(next);
    gradient.swap(nextGradient);
    heights.push_back(height);
  }
  return heights.size() > 1 ? heights.back() - heights.front() : 0;
}

} // namespace ppl::runtime
