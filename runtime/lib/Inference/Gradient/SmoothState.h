// A trace as a point of its compiled density.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHSTATE_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHSTATE_H

#include "SmoothDensity.h"
#include "State/Sites.h"

namespace ppl::runtime {

/// A pseudo-observation this precise, with mean 0, leaves a site centred: its
/// coordinate is its value times the root of this.
inline constexpr double centringPrecision = 0x1p400;

/// Supports and priors depend on earlier sites, so each way between the trace
/// and the coordinates executes the model.
class SmoothState {
public:
  /// Lays out the coordinates of a trace with this structure.
  SmoothState(Trace &trace, const GradientProgram &program);

  /// Takes the trace's values. If its structure may have changed, this lays the
  /// coordinates out again.
  void adopt(Trace &trace);
  /// Also finds `position`. Gives false if a value is at the very edge of its
  /// support, or a summed site lies outside the classes of its sum.
  bool read(Trace &trace);
  /// Opens an update to a point and to the summed sites in `values`. Gives
  /// false if it has to be discarded.
  bool write(Trace &trace, Reals point);
  /// The same, with the summed sites drawn from their conditional distribution.
  bool drawAt(Trace &trace, Reals point);

  /// Makes a coordinate stand for its site's value alone, whatever its prior.
  void centre(size_t coordinate, size_t statement);
  /// Centres and lists the coordinates of sites that are observed by address.
  std::vector<size_t> centreObserved(Trace &trace);

  SmoothDensity density;
  SiteValues values;
  Point position;
  /// A read then widens the classes of the summed statements to their supports.
  bool learnsClasses = true;

  // Of the last read or write.

  double logJacobian = 0;
  /// By coordinate, where that is recentred: its prior.
  std::vector<LocationAndScale> priors;

private:
  /// With no point, it finds `position`.
  bool execute(Trace &trace, std::optional<Reals> point);
  Word convert(Trace &trace, int64_t statement, const Parameters &parameters,
               std::optional<Reals> point);

  /// By statement: it is smooth, or summed out.
  std::vector<char> isMoved;
  std::vector<size_t> cursors;
  Point free;
  bool isExact = true;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_SMOOTHSTATE_H
