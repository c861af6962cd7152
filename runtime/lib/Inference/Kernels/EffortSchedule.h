// When warm-up reviews the effort of a chain, and what it measures for that.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_EFFORTSCHEDULE_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_EFFORTSCHEDULE_H

#include "Effort.h"
#include "MixingWatch.h"

#include <functional>

namespace ppl::runtime {

class EffortSchedule {
public:
  /// Unless it `mayChoose`, it only measures, and every draw takes one sweep.
  EffortSchedule(const Trace &trace, bool mayChoose);

  /// `progress` is as in `Transition`.
  int64_t sweepsAt(double progress) const;

  /// The totals of a chain so far. Its work depends on that of an evaluation.
  struct Totals {
    int64_t sweeps;
    std::function<double(double)> work;
  };
  /// After each draw of warm-up. When a window ends, it gives the work of a
  /// sweep within which particles would do better than more sweeps.
  std::optional<double> follow(Trace &trace, bool hasMoved, double progress,
                               const Totals &totals);
  /// The kernels have changed.
  void restart(const Totals &totals);

  double evaluationWork = 0;

private:
  /// Gives the work of a sweep in the window that ends.
  double beginWindow(const Totals &totals);

  bool mayChoose;
  Effort effort;
  MixingWatch mixing;
  /// The effort is at its bound, and is reviewed no more.
  bool isFinal = false;
  size_t reviewCount = 0;
  int64_t sweepsBefore = 0;
  double workBefore = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_EFFORTSCHEDULE_H
