#include "ppl/Runtime/Draws/Summary.h"

#include "SeriesAnalyser.h"

#include "ppl/Runtime/Draws/ColumnNames.h"
#include "ppl/Runtime/Support/ThreadPool.h"

#include <algorithm>

namespace ppl::runtime {

/// R-hat of the 0-or-1 series that says whether each draw has the variable.
static double presenceRhat(std::span<const uint64_t> counts,
                           std::span<const uint64_t> lengths,
                           const Summary &summary, double share) {
  if (summary.chainCount < 2 || share == 1)
    return undefinedFigure;
  double within = 0, between = 0;
  for (size_t chain = 0; chain < counts.size(); ++chain) {
    if (lengths[chain] == 0)
      continue;
    double own = static_cast<double>(counts[chain]) / lengths[chain];
    within += own * (1 - own) * lengths[chain];
    between += (own - share) * (own - share) * lengths[chain];
  }
  between *= summary.chainCount / (summary.chainCount - 1.0);
  return std::sqrt((within + between) / within);
}

/// Each analyser's workspace is many times its series, so long ones get fewer.
static size_t analyserCount(const SummaryOptions &options, uint64_t drawCount) {
  constexpr size_t allWorkspaces = 512 << 20, bytesPerValue = 100;
  size_t longest = std::min<uint64_t>(drawCount, options.longestSeries) + 1;
  return std::clamp<size_t>(allWorkspaces / (longest * bytesPerValue), 1,
                            std::max(options.threads, 1u));
}

static void analyseBatch(std::span<const ColumnSeries> batch,
                         std::span<SeriesAnalyser> analysers,
                         std::span<VariableSummary> results) {
  ThreadPool(std::min(analysers.size(), batch.size()))
      .forEach(batch.size(), [&](size_t column, size_t worker) {
        analysers[worker].analyse(batch[column], results[column]);
      });
}

static std::vector<VariableSummary> nameVariables(const DrawStore &store) {
  std::vector<VariableSummary> variables;
  variables.reserve(store.columns().size() + 1);
  variables.push_back({"lp__", "lp__"});
  for (const Column &column : store.columns()) {
    // Also `'lp__` gains a quote, or it would be the name given to `lp__`.
    size_t quotes = column.name.find_first_not_of('\'');
    bool looksReserved =
        quotes != std::string::npos && isReservedName(&column.name[quotes]);
    variables.push_back(
        {looksReserved ? "'" + column.name : column.name, column.family});
  }
  return variables;
}

Summary summarise(const DrawStore &store, const SummaryOptions &options) {
  Summary summary;
  summary.variables = nameVariables(store);
  SeriesLoader loader(store, options);
  std::vector<uint64_t> lengths;
  for (size_t chain = 0; chain < store.chainCount(); ++chain) {
    lengths.push_back(store.drawCount(chain));
    summary.chainCount += lengths.back() > 0;
    summary.drawCount += lengths.back();
  }
  summary.divergentCount = store.countOf(Draw::Divergent);
  summary.saturatedCount = store.countOf(Draw::Saturated);
  summary.isWeighted = store.isWeighted();
  summary.hasLogDensity = loader.hasLogDensity;
  if (summary.isWeighted)
    summary.weightEss = loader.allDraws.weightEss();

  std::vector<SeriesAnalyser> analysers(
      analyserCount(options, summary.drawCount));
  for (size_t next = 0; next < loader.variableCount();) {
    std::vector<ColumnSeries> batch = loader.loadBatch(next);
    analyseBatch(batch, analysers, std::span(summary.variables).subspan(next));
    for (const ColumnSeries &series : batch) {
      VariableSummary &variable = summary.variables[next];
      variable.count = loader.presentCount(next++);
      variable.present =
          series.moments.totalWeight / loader.allDraws.totalWeight;
      if (!summary.isWeighted)
        variable.presenceRhat = presenceRhat(series.chainCounts, lengths,
                                             summary, variable.present);
    }
  }
  if (!summary.hasLogDensity)
    summary.variables.erase(summary.variables.begin());
  return summary;
}

} // namespace ppl::runtime
