// Split R-hat and effective sample size (Vehtari et al., 2021).

#ifndef PPL_RUNTIME_LIB_DRAWS_SPLITCHAINS_H
#define PPL_RUNTIME_LIB_DRAWS_SPLITCHAINS_H

#include "LagProducts.h"

#include <vector>

namespace ppl::runtime {

/// Compares the halves of chains. Halves of unequal length count in proportion
/// to it; with equal ones the figures are those of R's `posterior`.
class SplitChains {
public:
  /// Leaves out the middle value of an odd chain, and chains of under four.
  void setChains(std::span<const size_t> chainEnds);
  /// How many values the halves hold.
  size_t size() const { return total; }
  /// Whether each position of the series is in a half.
  const std::vector<char> &included() const { return isIncluded; }

  /// Takes the values that rhat() and ess() are of, and centres each half.
  void load(std::span<double> values);
  double rhat() const;
  double ess();

private:
  struct Half {
    size_t begin, length;
  };

  double autocorrelation(size_t lag);
  double autocorrelationTime();

  std::vector<Half> halves;
  std::vector<char> isIncluded;
  size_t total = 0, longest = 0;

  std::span<double> centred;
  std::vector<double> means;
  bool isDefined = false;
  double withinVariance = 0, pooledVariance = 0;
  /// Empty until a lag is too far to be worth summing directly.
  std::vector<double> lagSums;
  AllLagProducts allLags;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_SPLITCHAINS_H
