// Turns a store's rows into columns, a batch at a time.

#ifndef PPL_RUNTIME_LIB_DRAWS_COLUMNSERIES_H
#define PPL_RUNTIME_LIB_DRAWS_COLUMNSERIES_H

#include "ppl/Runtime/Draws/Summary.h"

#include <cmath>

namespace ppl::runtime {

/// Running weighted moments, by West's update, which a large mean cannot upset.
class Moments {
public:
  void add(double value, double weight) {
    totalWeight += weight;
    squaredWeight += weight * weight;
    if (!std::isfinite(value)) [[unlikely]] {
      nonFiniteSum += value;
      isWhole = false;
      return;
    }
    double step = value - finiteMean;
    finiteMean += step * (weight / totalWeight);
    if (std::abs(step) * scale > 1) [[unlikely]]
      shrinkScaleFor(step);
    squares += weight * (step * scale) * ((value - finiteMean) * scale);
    minimum = value < minimum ? value : minimum;
    maximum = value > maximum ? value : maximum;
    isWhole = isWhole && value == std::floor(value);
  }

  bool isFinite() const { return nonFiniteSum == 0; }
  double mean() const { return isFinite() ? finiteMean : nonFiniteSum; }
  /// Kish's effective sample size; the count, when the weights are equal.
  double weightEss() const { return totalWeight * totalWeight / squaredWeight; }
  double sd() const {
    double freedom = totalWeight - squaredWeight / totalWeight;
    return isFinite() && freedom > 0 ? std::sqrt(squares / freedom) / scale
                                     : undefinedFigure;
  }

  double totalWeight = 0;
  double minimum = INFINITY, maximum = -INFINITY;
  bool isWhole = true;

private:
  void shrinkScaleFor(double step) {
    double smaller = std::ldexp(0.5, -std::min(std::ilogb(step), 1023));
    squares = squares * (smaller / scale) * (smaller / scale);
    scale = smaller;
  }

  /// Steps are multiplied by this power of two before they are squared, as the
  /// square of 1e170 or of 1e-170 is beyond the range of a real.
  double scale = 0x1p1000;
  double finiteMean = 0, squares = 0, squaredWeight = 0, nonFiniteSum = 0;
};

/// One variable's values in the draws that have it, chain after chain.
struct ColumnSeries {
  /// Of every value, also those thinned away.
  Moments moments;
  std::vector<double> values;
  /// Beside `values`, if the draws are weighted. None is zero.
  std::vector<double> weights;
  /// Beside `values`, if the ancestry is known: the kinship with the one
  /// before.
  std::vector<int64_t> kinships;
  /// Where the values of each chain end.
  std::vector<size_t> chainEnds;
  /// How many draws of each chain have the variable, before thinning.
  std::vector<uint64_t> chainCounts;
};

/// Variable 0 is the log density, and variable i + 1 is the store's column i.
class SeriesLoader {
public:
  SeriesLoader(const DrawStore &store, const SummaryOptions &options);

  size_t variableCount() const { return store.columns().size() + 1; }
  uint64_t presentCount(size_t variable) const;
  /// As many variables from `first` as the budget allows, and at least one.
  std::vector<ColumnSeries> loadBatch(size_t first) const;

  bool hasLogDensity = false;
  /// Of a constant in every draw: the total weight and its ESS.
  Moments allDraws;

private:
  double weightOf(const Draw &draw) const;
  uint64_t strideOf(size_t variable) const;
  size_t batchEnd(size_t first) const;

  const DrawStore &store;
  SummaryOptions options;
  double largestLogWeight = -INFINITY;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_COLUMNSERIES_H
