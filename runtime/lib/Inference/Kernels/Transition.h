// What a kernel of `mcmc` works with: a chain, a temperature, and the rules
// that accept or discard a proposal.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_TRANSITION_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_TRANSITION_H

#include "State/ChainState.h"

#include "ppl/Runtime/Support/Stopwatch.h"

#include <algorithm>

namespace ppl::runtime {

/// A step size, which warm-up adapts.
struct Width {
  /// About what slice sampling settles on.
  static constexpr double inSds = 8;
  static constexpr double narrowestBand = 100;

  /// Grows it if `excess` is positive, and shrinks it if negative.
  void adapt(double rate, double excess) {
    if (rate > 0)
      value = std::clamp(value * std::exp(rate * excess), 1e-300, 1e300);
  }

  double value = 4;
  /// The most by which a move may change the site's own log density.
  double band = narrowestBand;
};

/// How often a costly move is tried, which warm-up adapts.
struct Chance {
  bool comesUp(Random &random) const { return random.uniform() < value; }
  /// It settles at 1 if a fifth of the tries are useful.
  void adapt(double rate, bool wasUseful) {
    if (rate > 0)
      value = std::clamp(value * (wasUseful ? 1.5 : 0.92), least, 1.0);
  }

  double least = 0.02;
  double value = 1;
};

/// Accepts or discards the updates of one chain at one temperature.
struct Transition {
  Trace &trace() const { return chain.trace; }
  Random &random() const { return chain.trace.random; }

  /// The change in the tempered log density, after an update.
  double gainOf(Outcome outcome) const {
    if (outcome != Outcome::Complete)
      return outcome == Outcome::Unchanged ? 0 : -INFINITY;
    return trace().densityChange().prior +
           power * trace().densityChange().likelihood;
  }

  double gainBetween(const LogDensity &from, const LogDensity &to) const {
    return to.prior - from.prior + power * (to.likelihood - from.likelihood);
  }

  bool settle(bool isAccepted) const {
    chain.hasTriedResizing |=
        trace().proposedLatentCount() != trace().latents().size();
    chain.settle(isAccepted);
    ++statistics->proposals;
    statistics->accepted += isAccepted;
    return isAccepted;
  }

  bool settleByMetropolis(double logRatio) const {
    return settle(accepts(logRatio, random().uniform()));
  }

  /// Slice sampling by shrinkage (Neal, 2003) from an interval around 0.
  /// `propose` updates the trace to an offset, and gives the gain there. Gives
  /// the offset that was accepted, and counts the proposals that were not.
  template <typename Propose>
  double shrink(double width, int &misses, Propose propose) const {
    constexpr int mostMisses = 200;
    double level = -random().exponential();
    double left = -width * random().uniform(), right = left + width;
    for (misses = 0; misses < mostMisses; ++misses) {
      double offset = left + (right - left) * random().uniform();
      if (settle(propose(offset) > level))
        return offset;
      (offset < 0 ? left : right) = offset;
    }
    return 0;
  }

  /// Keeps a kernel from running the model where the site's prior has all but
  /// no mass, and a loop might never end. Bands of its log density are laid at
  /// random, and the site stays in its own, which keeps the kernel reversible.
  /// `move` gives whether it moved.
  template <typename Move>
  bool withinBand(Width &width, Move move) const {
    Trace &state = trace();
    double least = -width.band * random().uniform();
    state.boundOwnGain(least,
                       adaptationRate == 0 ? least + width.band : INFINITY);
    bool hasMoved = move();

    if (hasMoved && adaptationRate > 0)
      width.band =
          std::clamp(0.8 * width.band +
                         3 * std::min(std::fabs(state.ownGain()), width.band),
                     Width::narrowestBand, 1e300);
    state.boundOwnGain();
    return hasMoved;
  }

  /// Slice sampling along a line. Shrinking is cheap and stepping out is not,
  /// so the interval is wide, and now and then far wider for the sake of long
  /// tails.
  template <typename Propose>
  bool slice(Width &width, Propose propose) const {
    constexpr double targetMisses = 1.2, reach = 12;
    constexpr uint64_t reachesEvery = 16;
    bool reaches = random().next() % reachesEvery == 0;
    int misses = 0;
    bool hasMoved = withinBand(width, [&] {
      return shrink(width.value * (reaches ? reach : 1), misses, propose) != 0;
    });
    if (!reaches)
      width.adapt(adaptationRate, targetMisses - std::min(misses, 8));
    return hasMoved;
  }

  /// Counts proposals, and time in a sweep that is timed, under `next` from now
  /// on.
  void countAs(KernelStatistics *next) {
    if (stopwatch && statistics)
      statistics->seconds += stopwatch->lap();
    statistics = next;
  }

  ChainState &chain;
  /// The power of the likelihood, from 0 to 1.
  double power = 1;
  /// The share of warm-up that has passed. From 1, nothing adapts.
  double progress = 1;
  /// 0 after warm-up.
  double adaptationRate = 0;
  /// How many sweeps came before this one.
  int64_t sweep = 0;
  /// Warm-up has nothing left to learn, and the sweep moved nothing.
  bool isIdle = false;
  KernelStatistics *statistics = nullptr;
  std::optional<Stopwatch> stopwatch = {};
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_TRANSITION_H
