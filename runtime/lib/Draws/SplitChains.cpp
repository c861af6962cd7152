#include "SplitChains.h"

#include "ppl/Runtime/Draws/Autocorrelation.h"

#include <algorithm>
#include <cmath>

namespace ppl::runtime {

void SplitChains::setChains(std::span<const size_t> chainEnds) {
  halves.clear();
  isIncluded.assign(chainEnds.empty() ? 0 : chainEnds.back(), false);
  total = longest = 0;
  size_t begin = 0;
  for (size_t end : chainEnds) {
    if (size_t length = (end - begin) / 2; length >= 2) {
      for (size_t start : {begin, end - length}) {
        halves.push_back({start, length});
        std::fill_n(&isIncluded[start], length, true);
      }
      total += 2 * length;
      longest = std::max(longest, length);
    }
    begin = end;
  }
}

/// Returns the mean. A constant half becomes exactly zero.
static double centre(std::span<double> values) {
  double origin = values[0], sum = 0;
  for (double value : values)
    sum += value - origin;
  double offset = sum / values.size();
  for (double &value : values)
    value = (value - origin) - offset;
  return origin + offset;
}

void SplitChains::load(std::span<double> values) {
  centred = values;
  lagSums.clear();
  means.clear();
  isDefined = false;
  if (halves.empty())
    return;
  double squares = 0, grandOffset = 0;
  for (Half half : halves) {
    std::span<double> part = values.subspan(half.begin, half.length);
    means.push_back(centre(part));
    squares += lagProduct(part, 0);
    grandOffset += (means.back() - means[0]) * half.length / total;
  }
  double between = 0;
  for (size_t i = 0; i < halves.size(); ++i) {
    double distance = (means[i] - means[0]) - grandOffset;
    between += distance * distance * halves[i].length / total;
  }
  double count = halves.size();
  withinVariance = squares / (total - count);
  pooledVariance = squares / total + between * count / (count - 1);
  isDefined = pooledVariance > 0 && std::isfinite(pooledVariance);
}

double SplitChains::rhat() const {
  return isDefined ? std::sqrt(pooledVariance / withinVariance) : NAN;
}

double SplitChains::autocorrelation(size_t lag) {
  // About where summing each lag has cost as much as the transform.
  constexpr size_t mostDirectLags = 128;
  if (lag >= mostDirectLags && lagSums.empty()) {
    lagSums.resize(longest);
    for (Half half : halves)
      allLags.addTo(lagSums, centred.subspan(half.begin, half.length));
  }
  double sum = 0;
  if (lagSums.empty())
    for (Half half : halves)
      sum += lagProduct(centred.subspan(half.begin, half.length), lag);
  else
    sum = lagSums[lag];
  return 1 - (withinVariance - sum / total) / pooledVariance;
}

/// Geyer's initial monotone sequence: sums pairs of lags while they are
/// positive, each capped by the one before, then the next even lag.
double SplitChains::autocorrelationTime() {
  double even = 1, pair = even + autocorrelation(1);
  double cap = INFINITY, sum = 0;
  size_t lag = 0;
  while (lag + 5 < longest && pair > 0) {
    cap = std::min(cap, pair);
    sum += cap;
    lag += 2;
    even = autocorrelation(lag);
    pair = even + autocorrelation(lag + 1);
  }
  // With no pair to sum, `posterior` counts every second draw.
  if (lag == 0)
    return 2;
  return -1 + 2 * sum + (even > 0 || pair >= 0 ? even : 0);
}

double SplitChains::ess() {
  if (!isDefined || longest < 3)
    return NAN;
  return total / std::max(autocorrelationTime(), 1 / std::log10(total));
}

double autocorrelationTimeOf(std::span<double> series) {
  SplitChains halves;
  size_t end = series.size();
  halves.setChains({&end, 1});
  halves.load(series);
  return static_cast<double>(halves.size()) / halves.ess();
}

} // namespace ppl::runtime
