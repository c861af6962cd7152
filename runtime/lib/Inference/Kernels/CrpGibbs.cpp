#include "CrpGibbs.h"

#include "Tuning.h"
#include "ppl/Runtime/Distributions/Functions.h"

#include <algorithm>

namespace ppl::runtime {

CrpGibbs::CrpGibbs(std::vector<std::vector<double>> logLikelihoods,
                   double concentration)
    : logLikelihoods(std::move(logLikelihoods)), concentration(concentration) {}

void CrpGibbs::shuffle(std::span<int64_t> slots, Random &random) const {
  size_t width = logLikelihoods.size();
  std::vector<double> likelihoods(slots.size() * width), sizes(width),
      sums(width);
  for (size_t item = 0; item < slots.size(); ++item) {
    double peak = -infinity;
    for (const std::vector<double> &row : logLikelihoods)
      peak = std::max(peak, row[item]);
    for (size_t slot = 0; slot < width; ++slot)
      likelihoods[item * width + slot] =
          std::exp(logLikelihoods[slot][item] - peak);
    ++sizes[slots[item]];
  }
  double emptyCount = asReal(std::ranges::count(sizes, 0));
  // Filling the table cost far more than one scan of it does.
  for (size_t turn = 0; turn < tuning::rarely * slots.size(); ++turn) {
    size_t item = random.below(slots.size());
    int64_t &own = slots[item];
    emptyCount += --sizes[own] == 0;
    double ofEmpty = concentration / emptyCount, total = 0;
    for (size_t slot = 0; slot < width; ++slot)
      sums[slot] = total += (sizes[slot] > 0 ? sizes[slot] : ofEmpty) *
                            likelihoods[item * width + slot];
    if (double level = total * random.uniform(); level < total)
      own = std::ranges::upper_bound(sums, level) - sums.begin();
    emptyCount -= sizes[own]++ == 0;
  }
}

double CrpGibbs::logDensityOf(std::span<const int64_t> slots) const {
  std::vector<double> sizes(logLikelihoods.size());
  double logDensity = 0;
  for (size_t item = 0; item < slots.size(); ++item) {
    double &size = sizes[slots[item]];
    logDensity += std::log(size > 0 ? size : concentration) +
                  logLikelihoods[slots[item]][item];
    ++size;
  }
  return logDensity;
}

} // namespace ppl::runtime
