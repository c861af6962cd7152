// How many sweeps of the plan go to one draw.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_THINNING_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_THINNING_H

#include "Tuning.h"
#include "ppl/Runtime/Distributions/Functions.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace ppl::runtime {

struct Thinning {
  /// All three are in work; the last is of one step of each lead.
  void review(std::optional<double> effectiveDraw, double sweep, double leads) {
    if (!effectiveDraw || !(sweep > 0))
      return;
    double time = *effectiveDraw / sweep;
    // Independent draws show only that fewer sweeps would do.
    double wanted = time > tuning::toleratedCorrelation
                        ? time / tuning::targetCorrelation
                        : 1;
    if (changesStructure)
      wanted = std::max(wanted, std::min(time / 2, tuning::cheapWork / sweep));
    double most =
        std::min(mostWork, tuning::mostSweeps * std::max(leads, sweep)) / sweep;
    sweeps = std::llround(std::max(std::min(wanted, most), 1.0));
    // Warm-up needs fewer effective draws than the result does, but the leads
    // need their turns to adapt.
    if (!changesStructure && time < tuning::targetCorrelation)
      warmUpPace = tuning::settledPace;
    else if (wanted > most && mostWork > 0)
      warmUpPace = std::max(most * tuning::settledPace, leads / sweep);
    else
      warmUpPace = std::max({asReal(sweeps) / 2, leads / sweep, 1.0});
  }

  /// For one draw; 0 if the user has chosen the thinning.
  double mostWork = 0;
  /// Then a chain can stay for long in rare structures, which no window shows,
  /// so it is thinned further while that is cheap.
  bool changesStructure = false;

  int64_t sweeps = 1;
  /// The sweeps for an iteration of warm-up.
  double warmUpPace = 1;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_THINNING_H
