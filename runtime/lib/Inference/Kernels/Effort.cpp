#include "Effort.h"

#include "ppl/Runtime/Distributions/Functions.h"

#include <algorithm>

namespace ppl::runtime {

void Effort::review(double correlation, double workOfSweep) {
  // The longest of many noisy estimates is too long, so some slack is left.
  constexpr double target = 3.5, tolerated = 6, safeTarget = 1.2,
                   cheapWork = 1.5e6, longestSeen = 30, memory = 0.4;
  // Draws that are independent say only that fewer sweeps would do.
  double seen = std::clamp(correlation, 1.0, longestSeen);
  seen = asReal(sweeps) * (seen - 1 / seen);
  // With one structure, such draws also show that a slow window before them was
  // only the way in, or a metric not yet fitted.
  bool hasSettled = !changesStructure && correlation < independentBelow;
  meanCorrelation =
      hasSettled
          ? seen
          : std::max(seen, memory * meanCorrelation + (1 - memory) * seen);
  double wanted = meanCorrelation > tolerated ? meanCorrelation / target : 1;
  workOfNeed = wanted * workOfSweep;
  double most = std::min(mostWork / workOfSweep, asReal(mostSweeps));
  hasMetBound = wanted > most;
  if (changesStructure)
    wanted = std::max(wanted, std::min(meanCorrelation / safeTarget,
                                       cheapWork / workOfSweep));
  sweeps = std::max<int64_t>(std::llround(std::min(wanted, most)), 1);
}

} // namespace ppl::runtime
