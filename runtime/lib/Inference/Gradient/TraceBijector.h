// Between a trace and the coordinates of its smooth latents.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_TRACEBIJECTOR_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_TRACEBIJECTOR_H

#include "SmoothDensity.h"

namespace ppl::runtime {

/// A pseudo-observation this precise, with mean 0, leaves a site centred: its
/// coordinate is its value times the root of this.
inline constexpr double centringPrecision = 0x1p400;

/// The Gaussian under which a recentred site's coordinate is standard: its
/// prior's location and scale, updated by its pseudo-observation. So a site
/// that the data pin down is centred, and one that they do not is non-centred,
/// and this changes as its scale does (compare Kleppe, 2019).
LocationAndScale recentre(LocationAndScale prior, double precision,
                          double weightedMean);

/// Supports and priors depend on earlier sites, so each way executes the model.
class TraceBijector {
public:
  explicit TraceBijector(SmoothDensity &density);

  /// Gives false if a value is at the very edge of its support.
  bool read(Trace &trace, Point &position);
  /// Also gives the summed sites their `values`. Leaves an update open, and
  /// gives false if that has to be discarded.
  bool write(Trace &trace, Reals position, const SiteValues &values);

  /// Replaces the trace by an execution at the position, whose other latents
  /// take the `values` that the density has adopted. With no position, the
  /// smooth latents come from their priors. Gives false unless that makes a
  /// whole trace.
  bool restart(Trace &trace, std::optional<Reals> position,
               const SiteValues &values);

  /// A read then widens the classes of the summed statements to their supports.
  bool learnsClasses = true;

  // Of the last read or write.
  double logJacobian = 0;

  /// By coordinate, where that is recentred: its prior.
  std::vector<LocationAndScale> priors;

private:
  class Pass;
  class Restart;

  void rewind();
  /// Finds the site's coordinates if `found` is not empty.
  Word convert(Trace &trace, int64_t statement, const Parameters &parameters,
               Reals given, std::span<double> found);

  SmoothDensity &density;
  /// By statement: it is smooth, or summed out.
  std::vector<char> isMoved;
  std::vector<size_t> cursors;
  Point free;
  bool isExact = true;
};

/// The log probability of the trace's summed sites given its other latents; 0
/// if the program sums none. Nothing if its density is not finite at the trace.
std::optional<double> logChanceOfSummed(Trace &trace,
                                        const GradientProgram &program);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_TRACEBIJECTOR_H
