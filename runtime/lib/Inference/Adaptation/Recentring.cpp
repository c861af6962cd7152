#include "Recentring.h"

#include "Tuning.h"

namespace ppl::runtime {

Recentring::Recentring(SmoothDensity &density) : density(density) {
  for (size_t statement = 0; statement < density.statementCount(); ++statement)
    if (density.program.recentres(statement))
      for (size_t i = density.begin(statement); i < density.end(statement); ++i)
        sites.push_back({i});
}

void Recentring::add(std::span<const LocationAndScale> priors, Reals position,
                     Reals gradient) {
  ++count;
  for (Sums &sums : sites) {
    size_t i = sums.coordinate;
    LocationAndScale prior = priors[i];
    auto [location, spread] = bijections::recentre(prior, density.precision(i),
                                                   density.weightedMean(i));
    double value = location + spread * position[i], weight = spread * spread;
    double wholeDerivative = gradient[i] / spread;
    double ownDerivative = wholeDerivative + (value - prior.location) /
                                                 (prior.scale * prior.scale);
    if (sightings.size() < tuning::mostKeptNumbers / 8)
      sightings.push_back({value, prior});
    sums.weight += weight;
    sums.value += weight * value;
    sums.ownDerivative += weight * ownDerivative;
    sums.wholeDerivative += weight * wholeDerivative;
    sums.product += weight * ownDerivative * wholeDerivative;
  }
}

void Recentring::fit(std::span<double> scales) {
  for (const Sums &sums : sites) {
    size_t i = sums.coordinate;
    double ownDerivative = sums.ownDerivative / sums.weight;
    double precision =
        std::max(sums.product / sums.weight -
                     ownDerivative * sums.wholeDerivative / sums.weight,
                 0.0);
    double weightedMean = ownDerivative + precision * sums.value / sums.weight;
    if (scales[i] == 0 || !std::isfinite(weightedMean))
      continue;
    double usualVariance = sums.weight / count;
    scales[i] *= std::sqrt(
        std::max(1 + usualVariance * (precision - density.precision(i)), 1e-4));
    density.precision(i) = precision;
    density.weightedMean(i) = weightedMean;
  }
}

bool Recentring::restate(Window &window) {
  size_t size = density.size();
  if (sites.empty() ||
      window.positions.kept.size() != size * static_cast<size_t>(count))
    return false;
  Point positions = window.positions.kept, gradient(size);
  window.clear();
  const Sighting *next = sightings.data();
  for (size_t first = 0; first < positions.size(); first += size) {
    std::span position(positions.data() + first, size);
    for (const Sums &sums : sites) {
      size_t i = sums.coordinate;
      auto [location, spread] = bijections::recentre(
          next->prior, density.precision(i), density.weightedMean(i));
      position[i] = (next++->value - location) / spread;
    }
    if (std::isfinite(density.evaluate(position, gradient)))
      window.add(position, gradient);
  }
  return window.count > 1;
}

void Recentring::forget() {
  sightings.clear();
  count = 0;
  for (Sums &sums : sites)
    sums = {sums.coordinate};
}

} // namespace ppl::runtime
