// The error of a mean over particles, some of which are copies of others.

#ifndef PPL_RUNTIME_LIB_DRAWS_ANCESTRY_H
#define PPL_RUNTIME_LIB_DRAWS_ANCESTRY_H

#include <cstdint>
#include <span>
#include <vector>

namespace ppl::runtime {

/// Follows the draws of a store in order, and tells the kinship of the latest
/// with any earlier one: the least kinship of the neighbours between them.
class KinshipTracker {
public:
  /// Takes the next draw's `Draw::kinship`.
  void advance(int64_t kinship);
  /// Draws are numbered from 1.
  uint64_t latestDraw() const { return minima.back().draw; }
  /// 0 for draw 0, which stands for no draw.
  int64_t kinshipWith(uint64_t earlierDraw) const;

private:
  struct Minimum {
    uint64_t draw;
    int64_t kinship;
  };
  /// The draws whose kinship is below that of all later ones.
  std::vector<Minimum> minima{{0, -1}};
};

struct AncestralError {
  /// Of the weighted mean.
  double variance = 0;
  /// 1 / (the sum of the squared shares of weight of the founders' families).
  double effectiveFounders = 0;
};

/// Families that descend from different ancestors are nearly independent, so
/// the variance of a weighted mean is about the sum, over the families, of
/// (sum of share * (value - mean))^2 (Chan and Lai, 2013). The founders'
/// families say nothing once one of them has taken over, and recent ones miss
/// what was copied before. So this takes the generation that gives the most.
///
/// The three spans are of one length, and every weight is positive.
AncestralError estimateAncestralError(std::span<const double> values,
                                      std::span<const double> weights,
                                      std::span<const int64_t> kinships);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_ANCESTRY_H
