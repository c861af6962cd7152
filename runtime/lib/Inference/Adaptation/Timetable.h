// When warm-up learns, and how fast.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_TIMETABLE_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_TIMETABLE_H

#include "Kernels/Kernel.h"

namespace ppl::runtime {

/// Each window is half as long as all before it. The last two are the fit of
/// everything, and a stretch in which only step sizes adapt.
class Timetable {
public:
  explicit Timetable(int64_t length)
      : length(length), lastFit(length - std::llround(tuning::lastWindowShare *
                                                      asReal(length))) {}

  bool isOver() const { return done >= length; }
  double progress() const {
    return isOver() ? 1 : asReal(done) / asReal(length);
  }
  /// Constant over the first tenth, to recover from a start far out.
  double adaptationRate() const {
    return isOver() ? 0 : tuning::earlyRate / std::max(10 * progress(), 1.0);
  }

  /// Counts an iteration of warm-up, and gives the window that it ends.
  std::optional<WindowEnd::Phase> advance() {
    if (++done == length)
      return WindowEnd::Phase::Final;
    if (done == lastFit)
      return WindowEnd::Phase::LastFit;
    if (done != nextEnd)
      return std::nullopt;
    nextEnd += std::max(done / 2, 2 * tuning::firstWindow);
    // A window that the last fit would cut short joins that one instead.
    if (nextEnd > lastFit && done > tuning::firstWindow)
      return std::nullopt;
    return WindowEnd::Phase::Early;
  }

private:
  int64_t length, lastFit;
  int64_t done = 0, nextEnd = tuning::firstWindow;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_TIMETABLE_H
