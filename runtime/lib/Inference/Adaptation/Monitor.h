// Follows a few statistics of a chain, to see how well it mixes.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_MONITOR_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_MONITOR_H

#include "Plan/LatentGraph.h"

namespace ppl::runtime {

/// A statement's statistics are the mean of its numbers, their count if that
/// can change, and some of the numbers themselves. The log density is the last.
class Monitor {
public:
  Monitor(Trace &trace, const Block &latents);

  size_t size() const { return values.size(); }
  /// The statistics of a statement are those from `begin` up to `end`.
  size_t begin(int64_t statement) const { return layouts[statement].begin; }
  size_t end(int64_t statement) const { return layouts[statement].end; }

  bool isCount(size_t statistic) const {
    return statistic > 0 && hasCount[statistic - 1];
  }

  /// Brings a statement's `values` up to date.
  void read(Trace &trace, int64_t statement);
  /// Adds the `values` to the window, as one sweep's.
  void record(const Trace &trace);
  int64_t sweepCount() const { return sweeps; }

  struct Spread {
    /// Times the share of the sweeps in which the statistic had a value; 0 if
    /// it changed by no more than rounding.
    double variance = 0;
    /// In sweeps.
    double autocorrelationTime = 0;
  };
  /// By statistic. It begins a new window.
  std::vector<Spread> summarise();

  std::vector<double> values;
  /// By statistic. The single numbers of a statement share a weight of 1.
  std::vector<double> weights;

private:
  struct Layout {
    size_t begin = 0, end = 0;
    /// Every so many of its numbers is a statistic; 0 for none.
    size_t stride = 0;
  };

  /// By statement.
  std::vector<Layout> layouts;
  /// By statistic: it is a mean, and the next is its count.
  std::vector<char> hasCount;
  /// The `values` of every `spacing` sweeps, one after another.
  std::vector<double> window;
  int64_t sweeps = 0, spacing = 1;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_MONITOR_H
