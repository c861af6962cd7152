// Measures how fast a chain mixes in warm-up.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_MIXINGWATCH_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_MIXINGWATCH_H

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// Watches the log density, and the number and the mean of each statement's
/// sites.
class MixingWatch {
public:
  /// After the sweeps of one draw.
  void look(Trace &trace);
  /// How many of the draws seen are worth one independent draw, for the slowest
  /// figure. Infinite if nothing moved. Nothing if they are too few to tell;
  /// otherwise it forgets them.
  std::optional<double> takeCorrelation();

private:
  /// By figure.
  std::vector<std::vector<double>> series;
  size_t lookCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_MIXINGWATCH_H
