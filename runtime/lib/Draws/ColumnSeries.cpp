#include "ColumnSeries.h"

#include "Ancestry.h"

#include <algorithm>
#include <random>
#include <utility>

namespace ppl::runtime {
namespace {

/// Keeps one value of every `stride`. Of weighted values it picks in proportion
/// to weight and gives the pick the weight of all, so no heavy draw is missed.
class SeriesBuilder {
public:
  SeriesBuilder(uint64_t count, uint64_t stride, bool isWeighted,
                const KinshipTracker *ancestry)
      : stride(stride), isWeighted(isWeighted), ancestry(ancestry) {
    series.values.reserve(count / stride + 1);
    series.weights.reserve(isWeighted ? count / stride + 1 : 0);
    series.kinships.reserve(ancestry ? count / stride + 1 : 0);
  }

  void add(double value, double weight, std::minstd_rand &random) {
    ++chainCount;
    if (!(weight > 0))
      return;
    series.moments.add(value, weight);
    if (toSkip == 0) {
      toSkip = stride;
      series.values.push_back(value);
      if (isWeighted)
        series.weights.push_back(weight);
      if (ancestry)
        series.kinships.push_back(ancestry->kinshipWith(
            std::exchange(lastKeptDraw, ancestry->latestDraw())));
    } else if (isWeighted) {
      series.weights.back() += weight;
      if (random() * series.weights.back() < weight * random.max())
        series.values.back() = value;
    }
    --toSkip;
  }

  void endChain() {
    series.chainEnds.push_back(series.values.size());
    series.chainCounts.push_back(std::exchange(chainCount, 0));
    lastKeptDraw = 0;
  }

  ColumnSeries series;

private:
  uint64_t stride, toSkip = 0, chainCount = 0;
  bool isWeighted;
  /// Null if the ancestry is unknown.
  const KinshipTracker *ancestry;
  uint64_t lastKeptDraw = 0;
};

} // namespace

SeriesLoader::SeriesLoader(const DrawStore &store,
                           const SummaryOptions &options)
    : store(store), options(options) {
  auto forEachBareDraw = [&](const std::function<void(const Draw &)> &visit) {
    for (size_t chain = 0; chain < store.chainCount(); ++chain)
      store.forEachDraw(chain, visit, {0, 0});
  };
  forEachBareDraw([&](const Draw &draw) {
    hasLogDensity |= !std::isnan(draw.logDensity);
    largestLogWeight = std::max(largestLogWeight, draw.logWeight);
  });
  forEachBareDraw([&](const Draw &draw) {
    if (double weight = weightOf(draw); weight > 0)
      allDraws.add(0, weight);
  });
}

/// NaN, which counts as no weight, if no log weight is finite.
double SeriesLoader::weightOf(const Draw &draw) const {
  return store.isWeighted() ? std::exp(draw.logWeight - largestLogWeight) : 1;
}

uint64_t SeriesLoader::presentCount(size_t variable) const {
  return variable == 0 ? store.drawCount() : store.presentCount(variable - 1);
}

uint64_t SeriesLoader::strideOf(size_t variable) const {
  uint64_t count = std::max<uint64_t>(presentCount(variable), 1);
  return (count - 1) / options.longestSeries + 1;
}

size_t SeriesLoader::batchEnd(size_t first) const {
  size_t bytes = 0, end = first;
  for (; end < variableCount() && (end == first || bytes < options.batchBytes);
       ++end) {
    size_t words = presentCount(end) / strideOf(end) *
                   (1 + store.isWeighted() + store.hasAncestry());
    bytes += 2 * sizeof(SeriesBuilder) +
             (words + 2 * store.chainCount()) * sizeof(double);
  }
  return end;
}

std::vector<ColumnSeries> SeriesLoader::loadBatch(size_t first) const {
  size_t end = batchEnd(first);
  KinshipTracker tracker;
  KinshipTracker *ancestry = store.hasAncestry() ? &tracker : nullptr;
  std::vector<SeriesBuilder> builders;
  builders.reserve(end - first);
  for (size_t variable = first; variable < end; ++variable)
    builders.emplace_back(presentCount(variable), strideOf(variable),
                          store.isWeighted(), ancestry);

  std::minstd_rand random;
  auto addDraw = [&](const Draw &draw) {
    double weight = weightOf(draw);
    if (ancestry)
      ancestry->advance(draw.kinship);
    if (first == 0)
      builders[0].add(draw.logDensity, weight, random);
    for (const Cell &cell : draw.cells)
      builders[cell.column + 1 - first].add(cell.asReal(), weight, random);
  };
  for (size_t chain = 0; chain < store.chainCount(); ++chain) {
    store.forEachDraw(chain, addDraw, {first == 0 ? 0 : first - 1, end - 1});
    for (SeriesBuilder &builder : builders)
      builder.endChain();
  }

  std::vector<ColumnSeries> batch;
  batch.reserve(builders.size());
  for (SeriesBuilder &builder : builders)
    batch.push_back(std::move(builder.series));
  return batch;
}

} // namespace ppl::runtime
