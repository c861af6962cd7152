#include "Ancestry.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace ppl::runtime {

void KinshipTracker::advance(int64_t kinship) {
  uint64_t draw = latestDraw() + 1;
  while (!minima.empty() && minima.back().kinship >= kinship)
    minima.pop_back();
  minima.push_back({draw, kinship});
}

int64_t KinshipTracker::kinshipWith(uint64_t earlierDraw) const {
  if (earlierDraw == 0)
    return 0;
  if (earlierDraw + 1 == latestDraw())
    return minima.back().kinship;
  return std::ranges::upper_bound(minima, earlierDraw, {}, &Minimum::draw)
      ->kinship;
}

namespace {

struct Family {
  /// Of all the weight.
  double share = 0;
  /// The sum of share * (value - mean) over its members.
  double deviation = 0;
  /// The last generation at which its members had one ancestor.
  int64_t kinship = 0;
};

/// Sums over the families of a generation.
struct Squares {
  double shares = 0, deviations = 0;

  void addJoining(const Family &left, const Family &right) {
    shares += 2 * left.share * right.share;
    deviations += 2 * left.deviation * right.deviation;
  }
};

/// Builds the family tree from its leaves, left to right.
class FamilyTree {
public:
  /// `kinship` is that with the next leaf, or 0 for the last.
  void addLeaf(double share, double deviation, int64_t kinship) {
    leaves.shares += share * share;
    leaves.deviations += deviation * deviation;
    Family family{share, deviation, kinship};
    for (; !open.empty() && open.back().kinship >= kinship; open.pop_back()) {
      const Family &left = open.back();
      gains[left.kinship].addJoining(left, family);
      family.share += left.share;
      family.deviation += left.deviation;
    }
    open.push_back(family);
  }

  /// With each draw a family of its own.
  Squares leaves;
  /// By generation, latest first: what the sums gain as families join there.
  std::map<int64_t, Squares, std::greater<>> gains;

private:
  /// Families that later leaves may still join, by rising kinship.
  std::vector<Family> open;
};

} // namespace

/// The deviations are from the draws' own mean, which large families pull
/// towards themselves. The divisor makes up for that, as n - 1 does in a sample
/// variance.
static double varianceFrom(const Squares &squares) {
  constexpr double roundingError = 1e-9;
  double freedom = 1 - squares.shares;
  return freedom > roundingError ? squares.deviations / freedom : 0;
}

AncestralError estimateAncestralError(std::span<const double> values,
                                      std::span<const double> weights,
                                      std::span<const int64_t> kinships) {
  double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  double mean =
      std::inner_product(values.begin(), values.end(), weights.begin(), 0.0) /
      total;
  FamilyTree tree;
  for (size_t i = 0; i < values.size(); ++i) {
    double share = weights[i] / total;
    tree.addLeaf(share, share * (values[i] - mean),
                 i + 1 < values.size() ? kinships[i + 1] : 0);
  }

  Squares squares = tree.leaves;
  double variance = varianceFrom(squares);
  for (const auto &[generation, gain] : tree.gains) {
    if (generation == 0)
      break;
    squares.shares += gain.shares;
    squares.deviations += gain.deviations;
    variance = std::max(variance, varianceFrom(squares));
  }
  return {variance, 1 / squares.shares};
}

} // namespace ppl::runtime
