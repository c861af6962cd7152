#include "SeriesAnalyser.h"

#include "Ancestry.h"

#include <boost/sort/pdqsort/pdqsort.hpp>

#include <algorithm>
#include <numeric>

namespace ppl::runtime {

static bool noChainMoves(const ColumnSeries &series) {
  size_t begin = 0;
  for (size_t end : series.chainEnds) {
    for (size_t i = begin + 1; i < end; ++i)
      if (series.values[i] != series.values[begin])
        return false;
    begin = end;
  }
  return true;
}

void SeriesAnalyser::analyse(const ColumnSeries &series,
                             VariableSummary &result) {
  const Moments &moments = series.moments;
  if (series.values.empty())
    return;
  result.mean = moments.mean();
  result.sd = moments.sd();
  result.isDiscrete = moments.isWhole;
  if (moments.minimum <= moments.maximum) {
    result.minimum = moments.minimum;
    result.maximum = moments.maximum;
  }
  if (!sort(series.values))
    return;
  bool isWeighted = !series.weights.empty();
  auto quantileAt = [&](double probability) {
    return isWeighted ? weightedQuantile(series.weights, probability)
                      : quantile(probability);
  };
  result.q5 = quantileAt(0.05);
  result.q50 = quantileAt(0.5);
  result.q95 = quantileAt(0.95);
  if (isWeighted)
    diagnoseParticles(series, result);
  else if (!isConstant())
    diagnoseChains(series, result);
}

/// In units of the sd, squares neither overflow nor vanish.
void SeriesAnalyser::standardise(std::span<const double> values,
                                 const VariableSummary &result) {
  transformed.assign(values.size(), 0);
  for (size_t i = 0; result.sd > 0 && i < values.size(); ++i)
    transformed[i] = (values[i] - result.mean) / result.sd;
}

/// For draws without an ancestry: equal reals in a row are taken for copies.
static std::vector<int64_t> guessKinships(const ColumnSeries &series) {
  std::vector<int64_t> kinships(series.values.size());
  for (size_t i = 1; !series.moments.isWhole && i < kinships.size(); ++i)
    kinships[i] = series.values[i] == series.values[i - 1];
  return kinships;
}

void SeriesAnalyser::diagnoseParticles(const ColumnSeries &series,
                                       VariableSummary &result) {
  standardise(series.values, result);
  std::vector<int64_t> guessed;
  if (series.kinships.empty())
    guessed = guessKinships(series);
  AncestralError error = estimateAncestralError(
      transformed, series.weights, guessed.empty() ? series.kinships : guessed);
  result.effectiveFounders = error.effectiveFounders;
  if (isConstant())
    return;
  // One draw with nearly all the weight is close to the mean, wrong or not, so
  // the weights set a limit of their own.
  result.essBulk = std::min(series.moments.weightEss(), 1 / error.variance);
  result.mcseMean = result.sd / std::sqrt(result.essBulk);
}

/// False if a NaN leaves the values without an order.
bool SeriesAnalyser::sort(std::span<const double> values) {
  sorted.resize(values.size());
  for (size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i]))
      return false;
    sorted[i] = {values[i], i};
  }
  boost::sort::pdqsort_branchless(
      sorted.begin(), sorted.end(),
      [](const Entry &a, const Entry &b) { return a.value < b.value; });
  return true;
}

/// Interpolated, as R's default (type 7) is.
double SeriesAnalyser::quantile(double probability) const {
  double rank = 1 + (sorted.size() - 1) * probability;
  double fraction = rank - std::floor(rank);
  double below = sorted[static_cast<size_t>(rank) - 1].value;
  double above = sorted[static_cast<size_t>(std::ceil(rank)) - 1].value;
  return below == above ? below : (1 - fraction) * below + fraction * above;
}

double SeriesAnalyser::weightedQuantile(std::span<const double> weights,
                                        double probability) const {
  double remaining =
      probability * std::accumulate(weights.begin(), weights.end(), 0.0);
  for (const Entry &entry : sorted)
    if ((remaining -= weights[entry.position]) <= 0)
      return entry.value;
  return sorted.back().value;
}

/// Whether moves often lead back to an earlier value, as those of a mean of
/// discrete variables do.
bool SeriesAnalyser::revisitsValues(std::span<const double> values) const {
  size_t moves = 0, distinct = 1;
  for (size_t i = 1; i < values.size(); ++i) {
    moves += values[i] != values[i - 1];
    distinct += sorted[i].value != sorted[i - 1].value;
  }
  return moves > distinct + distinct / 2;
}

void SeriesAnalyser::diagnoseChains(const ColumnSeries &series,
                                    VariableSummary &result) {
  chains.setChains(series.chainEnds);
  if (chains.size() == 0)
    return;
  result.isStuck = noChainMoves(series);
  result.isContinuous = !result.isDiscrete && !revisitsValues(series.values);

  standardise(series.values, result);
  if (series.moments.isFinite()) {
    chains.load(transformed);
    result.mcseMean = result.sd / std::sqrt(chains.ess());
    double lower = essBelow(series.values, result.q5);
    double upper = essBelow(series.values, result.q95);
    if (!std::isnan(lower) && !std::isnan(upper))
      result.essTail = std::min(lower, upper);
  }

  if (chains.size() < sorted.size())
    std::erase_if(sorted, [&](const Entry &entry) {
      return !chains.included()[entry.position];
    });
  loadNormalScores(sorted);
  result.essBulk = chains.ess();
  result.rhat = chains.rhat();
  if (std::isfinite(result.q50)) {
    foldAround(result.q50);
    loadNormalScores(folded);
    result.rhat = std::fmax(result.rhat, chains.rhat());
  }
}

double SeriesAnalyser::essBelow(std::span<const double> values,
                                double threshold) {
  for (size_t i = 0; i < values.size(); ++i)
    transformed[i] = values[i] <= threshold;
  chains.load(transformed);
  return chains.ess();
}

void SeriesAnalyser::loadNormalScores(std::span<const Entry> ascending) {
  scores.setCount(ascending.size());
  for (size_t begin = 0, end = 0; begin < ascending.size();) {
    while (end < ascending.size() &&
           ascending[end].value == ascending[begin].value)
      ++end;
    for (double score = scores.ofTies(begin, end); begin < end; ++begin)
      transformed[ascending[begin].position] = score;
  }
  chains.load(transformed);
}

/// Distances from the median, in order: a merge outwards spares a second sort.
/// It spoils `sorted`.
void SeriesAnalyser::foldAround(double median) {
  auto middle = std::ranges::lower_bound(sorted, median, {}, &Entry::value);
  for (Entry &entry : sorted)
    entry.value = std::abs(entry.value - median);
  folded.resize(sorted.size());
  std::merge(std::make_reverse_iterator(middle), sorted.rend(), middle,
             sorted.end(), folded.begin(),
             [](const Entry &a, const Entry &b) { return a.value < b.value; });
}

} // namespace ppl::runtime
