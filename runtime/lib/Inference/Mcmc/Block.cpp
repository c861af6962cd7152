#include "Block.h"

namespace ppl::runtime {

/// An axis is slow from this many sweeps.
constexpr double slowFrom = 2.5;

Block::Block(Trace &trace, std::vector<Coordinates::Member> members)
    : coordinates(trace, std::move(members)), candidate(size()),
      direction(size()), whitened(size()), scatter(size()) {}

bool Block::locate(Trace &trace) {
  logJacobian = coordinates.read(trace, position);
  return std::isfinite(logJacobian);
}

/// Updates the trace to `candidate`, and gives the gain.
double Block::propose(const Transition &transition) {
  candidateLogJacobian = coordinates.write(candidate);
  if (!std::isfinite(candidateLogJacobian))
    return -infinity;
  return transition.gainOf(transition.walker.updateTogether(
             coordinates.sites, coordinates.values)) +
         candidateLogJacobian - logJacobian;
}

void Block::arrive() {
  position.swap(candidate);
  logJacobian = candidateLogJacobian;
}

void Block::adoptShape() {
  isSlow = std::ranges::max(ellipsoid->slowness) > slowFrom;
  widths.assign(size(), {Width::inSds});
  scatter = Scatter(size());
}

void Block::sliceSlowAxes(const Transition &transition) {
  for (size_t index = 0; index < size(); ++index) {
    if (!(ellipsoid->slowness[index] > slowFrom))
      continue;
    std::span<const double> axis = ellipsoid->axis(index);
    bool hasMoved = transition.slice(widths[index], [&](double offset) {
      for (size_t i = 0; i < size(); ++i)
        candidate[i] = position[i] + offset * axis[i];
      return propose(transition);
    });
    if (hasMoved)
      arrive();
  }
}

double Block::sliceAround(const Transition &transition) {
  constexpr double degreesOfFreedom = 10;
  Random &random = transition.random();
  double shape = (degreesOfFreedom + asReal(size())) / 2;
  // The ellipse is followed in the whitened space too, where lengths are cheap.
  ellipsoid->whiten(position, whitened);
  double own = 0, cross = 0, other = 0;
  for (double z : whitened)
    own += z * z;
  double spread = degreesOfFreedom + own;
  double scale = std::sqrt(spread / 2 / random.gamma(shape));
  std::ranges::fill(direction, 0);
  for (size_t index = 0; index < size(); ++index) {
    double z = scale * random.normal();
    cross += z * whitened[index];
    other += z * z;
    std::span<const double> axis = ellipsoid->axis(index);
    for (size_t i = 0; i < axis.size(); ++i)
      direction[i] += z * axis[i];
  }

  const Point &centre = ellipsoid->centre;
  int misses = 0;
  double angle =
      transition.shrink(2 * std::numbers::pi, misses, [&](double offset) {
        double cosine = std::cos(offset), sine = std::sin(offset);
        for (size_t i = 0; i < size(); ++i)
          candidate[i] = centre[i] + (position[i] - centre[i]) * cosine +
                         direction[i] * sine;
        double squares =
            cosine * (cosine * own + 2 * sine * cross) + sine * sine * other;
        return propose(transition) +
               shape * std::log((degreesOfFreedom + squares) / spread);
      });
  if (angle != 0)
    arrive();
  return 1 - std::cos(angle);
}

/// A step along one coordinate over which the log density bends by about 1.
double Block::findScale(const Transition &transition, size_t coordinate) {
  constexpr int mostTries = 30;
  double step = 1;
  for (int tries = 0; tries < mostTries; ++tries) {
    double bend = 0;
    for (double sign : {1.0, -1.0}) {
      candidate = position;
      candidate[coordinate] += sign * step;
      bend -= propose(transition);
      transition.walker.settle(/*isAccepted=*/false);
    }
    bend = std::isfinite(bend) ? std::fabs(bend) : 16;
    if (bend > 0.25 && bend < 2)
      break;
    step /= std::sqrt(std::clamp(bend, 1e-2, 1e4));
  }
  return step;
}

void Block::fitCurvature(const Transition &transition) {
  Point steps(size(), 1);
  for (size_t i = 0; i < size(); ++i)
    steps[i] = findScale(transition, i);
  ellipsoid.emplace(position, steps);
  ellipsoid->fitCurvature([&](const Point &shift) {
    for (size_t i = 0; i < size(); ++i)
      candidate[i] = position[i] + shift[i];
    double gain = propose(transition);
    transition.walker.settle(/*isAccepted=*/false);
    return gain;
  });
  adoptShape();
}

bool Block::fitDraws() {
  if (scatter.count < 20 + 2 * asReal(size()))
    return false;
  ellipsoid->fitDraws(scatter);
  adoptShape();
  return true;
}

} // namespace ppl::runtime
