#include "Smoothness.h"

#include "Tuning.h"
#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <cmath>
#include <utility>

namespace ppl::runtime {

void verifyGradient(Target &target, Reals position, Reals direction) {
  Point gradient(position.size()), moved(position.size());
  double here = target.evaluate(position, gradient),
         derivative = dot(gradient, direction);
  double size = 0, firstDifference = NAN;
  for (size_t i = 0; i < gradient.size(); ++i)
    size += std::fabs(gradient[i] * direction[i]);
  auto gainAt = [&](double step) {
    addScaled(position, step, direction, moved);
    return target.evaluate(moved, gradient) - here;
  };
  for (double step : {1e-4, 1e-6, 1e-8, 1e-2, 1e-10}) {
    // Rounding excuses only so much, or the least step would pass any gradient.
    double allowed =
        1e-4 * size +
        std::min(1e-13 * (1 + std::fabs(here)) / step, 1e-6 + 1e-2 * size);
    for (double side : {step, -step}) {
      double difference = (4 * gainAt(side) - gainAt(2 * side)) / (2 * side);
      if (std::fabs(difference - derivative) <= allowed)
        return;
      if (std::isnan(firstDifference) && std::isfinite(difference))
        firstDifference = difference;
    }
  }
  if (!std::isnan(firstDifference))
    throw Error(
        concat("--verify found that the gradient gives a derivative of ",
               derivative, " where differences give ", firstDifference,
               ". This is a fault in ppl"));
}

namespace {
/// A density along a line, from a share of 0 to a share of 1.
class Segment {
public:
  Segment(Target &target, Reals position, Reals way)
      : target(target), position(position), way(way), moved(way.size()),
        gradient(way.size()) {}

  struct Sample {
    double share, logDensity, derivative;
  };

  Sample at(double share) {
    addScaled(position, share, way, moved);
    double logDensity = target.evaluate(moved, gradient);
    return {share, logDensity, dot(gradient, way)};
  }

  /// The change that the derivatives do not explain, by the trapezoid rule.
  static double errorOver(Sample from, Sample to) {
    return to.logDensity - from.logDensity -
           (from.derivative + to.derivative) * (to.share - from.share) / 2;
  }

  double errorIn(int parts) {
    double error = 0;
    Sample from = at(0);
    for (int part = 1; part <= parts; ++part) {
      Sample to = at(static_cast<double>(part) / parts);
      error += errorOver(std::exchange(from, to), to);
    }
    return std::fabs(error);
  }

private:
  Target &target;
  Reals position, way;
  Point moved, gradient;
};
} // namespace

/// The trapezoid rule's error on a smooth stretch shrinks with it, but a jump
/// stays in one half.
bool hasJump(Target &target, Reals position, Reals way) {
  auto errorOver = [](Segment::Sample from, Segment::Sample to) {
    return std::fabs(Segment::errorOver(from, to));
  };
  Segment segment(target, position, way);
  Segment::Sample from = segment.at(0), to = segment.at(1);
  double rounding = 1e-9 * std::fabs(from.logDensity);
  for (int halvings = 0; halvings < tuning::mostHalvings; ++halvings) {
    double error = errorOver(from, to);
    if (!std::isfinite(error) ||
        error < tuning::harmlessJump * (halvings == 0 ? 1 : 1e-3) + rounding)
      return false;
    Segment::Sample middle = segment.at((from.share + to.share) / 2);
    (errorOver(from, middle) > errorOver(middle, to) ? to : from) = middle;
  }
  // Many small jumps can add up, but so small a one may also be the rounding in
  // a long computation, which does not.
  double error = segment.errorIn(tuning::mostStepParts);
  return std::isfinite(error) && error > tuning::harmlessJump + rounding &&
         error > 0.8 * segment.errorIn(tuning::mostStepParts / 4);
}

} // namespace ppl::runtime
