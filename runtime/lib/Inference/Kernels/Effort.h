// Chooses the number of sweeps for each draw.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_EFFORT_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_EFFORT_H

#include <cstdint>

namespace ppl::runtime {

/// Aims at a quarter of the draws being effective, within a bound on the work
/// of a draw. Work is counted in operations, so that a seed fixes the choice.
class Effort {
public:
  static constexpr int64_t mostSweeps = 64;
  static constexpr double mostWork = 1.1e7;
  /// Draws with a shorter autocorrelation time are all but independent.
  static constexpr double independentBelow = 2;

  /// A chain that changes its structure has rare long stays, which a window of
  /// warm-up can miss. It gets more sweeps where they are cheap.
  explicit Effort(bool changesStructure) : changesStructure(changesStructure) {}

  /// After a window whose draws had this autocorrelation time.
  void review(double correlation, double workOfSweep);
  /// The kernels have changed, so the earlier windows say nothing.
  void restart() { *this = Effort(changesStructure); }

  /// The work of a draw that the kernels would need, whatever the bound.
  double neededWork() const { return workOfNeed; }
  /// Whether more sweeps are needed than the bounds allow.
  bool isAtBound() const { return hasMetBound; }

  int64_t sweeps = 1;

private:
  bool changesStructure;
  /// In sweeps, over the recent windows.
  double meanCorrelation = 0;
  double workOfNeed = 0;
  bool hasMetBound = false;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_EFFORT_H
