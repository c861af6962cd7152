// Learns how far to centre each site of a hierarchy.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_RECENTRING_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_RECENTRING_H

#include "Gradient/SmoothState.h"
#include "Metric.h"

namespace ppl::runtime {

/// A site's pseudo-observation should have the mean derivative and curvature of
/// all that its value reaches, its prior aside. By Stein's identity that
/// curvature is the covariance of that derivative with the whole derivative.
class Recentring {
public:
  explicit Recentring(SmoothDensity &density);

  /// `priors` are by coordinate.
  void add(std::span<const LocationAndScale> priors, Reals position,
           Reals gradient);
  /// Sets the pseudo-observations, and changes the coordinates' scales to
  /// match. A scale of 0 marks a coordinate that is left alone.
  void fit(std::span<double> scales);
  /// Puts the points that were added into the new coordinates, so that a metric
  /// can be fitted there. Gives false if the window has not kept them all.
  bool restate(Window &window);
  void forget();

private:
  /// Draws are weighted by their variance, or those in the neck of a funnel
  /// would be all that counted.
  struct Sums {
    size_t coordinate;
    double weight = 0, value = 0, ownDerivative = 0, wholeDerivative = 0,
           product = 0;
  };

  /// A site at one of the points.
  struct Sighting {
    double value;
    LocationAndScale prior;
  };

  SmoothDensity &density;
  std::vector<Sighting> sightings;
  std::vector<Sums> sites;
  double count = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_RECENTRING_H
