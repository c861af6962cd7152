// The figures of one variable.

#ifndef PPL_RUNTIME_LIB_DRAWS_SERIESANALYSER_H
#define PPL_RUNTIME_LIB_DRAWS_SERIESANALYSER_H

#include "ColumnSeries.h"
#include "NormalScores.h"
#include "SplitChains.h"

namespace ppl::runtime {

/// One for each thread, as it keeps its workspace from series to series.
class SeriesAnalyser {
public:
  /// Fills in the figures that depend on the values alone.
  void analyse(const ColumnSeries &series, VariableSummary &result);

private:
  struct Entry {
    double value;
    size_t position;
  };

  bool sort(std::span<const double> values);
  double quantile(double probability) const;
  double weightedQuantile(std::span<const double> weights,
                          double probability) const;
  bool isConstant() const {
    return sorted.front().value == sorted.back().value;
  }
  void standardise(std::span<const double> values,
                   const VariableSummary &result);
  void diagnoseParticles(const ColumnSeries &series, VariableSummary &result);
  void diagnoseChains(const ColumnSeries &series, VariableSummary &result);
  bool revisitsValues(std::span<const double> values) const;
  double essBelow(std::span<const double> values, double threshold);
  void loadNormalScores(std::span<const Entry> ascending);
  void foldAround(double median);

  std::vector<Entry> sorted, folded;
  std::vector<double> transformed;
  NormalScores scores;
  SplitChains chains;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_SERIESANALYSER_H
