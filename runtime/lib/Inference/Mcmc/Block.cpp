#include "Block.h"

namespace ppl::runtime {

/// An axis is slow from this many sweeps.
constexpr double slowFrom = 3;

Block::Block(Trace &trace, std::vector<Coordinates::Member> members)
    : coordinates(trace, std::move(members)), candidate(size()),
      direction(size()), scatter(size()) {}

bool Block::locate(Trace &trace) {
  logJacobian = coordinates.read(trace, position);
  return std::isfinite(logJacobian);
}

/// Updates the trace to `candidate`, and gives the gain.
double Block::propose(const Mover &mover) {
  candidateLogJacobian = coordinates.write(candidate);
  if (!std::isfinite(candidateLogJacobian))
    return -infinity;
  return mover.gainOf(mover.trace().updateTogether(coordinates.sites,
                                                   coordinates.values)) +
         candidateLogJacobian - logJacobian;
}

void Block::arrive() {
  position.swap(candidate);
  logJacobian = candidateLogJacobian;
}

bool Block::hasSlowAxes() const {
  return ellipsoid && std::ranges::max(ellipsoid->slowness) > slowFrom;
}

void Block::sliceSlowAxes(const Mover &mover) {
  for (size_t index = 0; index < size(); ++index) {
    if (!(ellipsoid->slowness[index] > slowFrom))
      continue;
    std::span<const double> axis = ellipsoid->axis(index);
    bool hasMoved = mover.slice(widths[index], [&](double offset) {
      for (size_t i = 0; i < size(); ++i)
        candidate[i] = position[i] + offset * axis[i];
      return propose(mover);
    });
    if (hasMoved)
      arrive();
  }
}

double Block::sliceAround(const Mover &mover) {
  constexpr double degreesOfFreedom = 10;
  Random &random = mover.random();
  double shape = (degreesOfFreedom + asReal(size())) / 2;
  auto spreadAt = [&](const Point &point) {
    return degreesOfFreedom + ellipsoid->squaredDistance(point);
  };
  double spread = spreadAt(position);
  double scale = std::sqrt(spread / 2 / random.gamma(shape));
  std::ranges::fill(direction, 0);
  for (size_t index = 0; index < size(); ++index) {
    double z = scale * random.normal();
    for (size_t i = 0; i < size(); ++i)
      direction[i] += z * ellipsoid->axis(index)[i];
  }

  const Point &centre = ellipsoid->centre;
  int misses = 0;
  double angle = mover.shrink(2 * std::numbers::pi, misses, [&](double offset) {
    double cosine = std::cos(offset), sine = std::sin(offset);
    for (size_t i = 0; i < size(); ++i)
      candidate[i] =
          centre[i] + (position[i] - centre[i]) * cosine + direction[i] * sine;
    return propose(mover) + shape * std::log(spreadAt(candidate) / spread);
  });
  if (angle != 0)
    arrive();
  return 1 - std::cos(angle);
}

/// A step along one coordinate over which the log density bends by about 1.
double Block::findScale(const Mover &mover, size_t coordinate) {
  constexpr int mostTries = 30;
  double step = 1;
  for (int tries = 0; tries < mostTries; ++tries) {
    double bend = 0;
    for (double sign : {1.0, -1.0}) {
      candidate = position;
      candidate[coordinate] += sign * step;
      bend -= propose(mover);
      mover.walker.settle(/*isAccepted=*/false);
    }
    bend = std::isfinite(bend) ? std::fabs(bend) : 16;
    if (bend > 0.25 && bend < 2)
      break;
    step /= std::sqrt(std::clamp(bend, 1e-2, 1e4));
  }
  return step;
}

void Block::fitCurvature(const Mover &mover) {
  Point steps(size(), 1);
  for (size_t i = 0; i < size(); ++i)
    steps[i] = findScale(mover, i);
  ellipsoid.emplace(position, steps);
  ellipsoid->fitCurvature([&](const Point &shift) {
    for (size_t i = 0; i < size(); ++i)
      candidate[i] = position[i] + shift[i];
    double gain = propose(mover);
    mover.walker.settle(/*isAccepted=*/false);
    return gain;
  });
  widths.assign(size(), {Width::inSds});
  scatter = Scatter(size());
}

bool Block::fitDraws() {
  if (scatter.count < 20 + 2 * asReal(size()))
    return false;
  ellipsoid->fitDraws(std::exchange(scatter, Scatter(size())));
  widths.assign(size(), {Width::inSds});
  return true;
}

} // namespace ppl::runtime
