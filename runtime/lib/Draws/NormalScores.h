// The normal quantile of each rank, remembered from column to column.

#ifndef PPL_RUNTIME_LIB_DRAWS_NORMALSCORES_H
#define PPL_RUNTIME_LIB_DRAWS_NORMALSCORES_H

#include <cmath>
#include <vector>

namespace ppl::runtime {

class NormalScores {
public:
  /// Sets how many values are ranked.
  void setCount(size_t count) {
    if (scores.size() != 2 * count)
      scores.assign(2 * count, NAN);
  }

  /// For tied values at the sorted positions from `begin` up to but not `end`.
  double ofTies(size_t begin, size_t end) {
    double &score = scores[begin + end];
    if (std::isnan(score))
      score = compute((begin + end + 1) / 2.0);
    return score;
  }

private:
  double compute(double rank) const;

  std::vector<double> scores;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_NORMALSCORES_H
