#include "Monitor.h"

#include "State/Sites.h"
#include "Tuning.h"
#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Draws/Autocorrelation.h"

namespace ppl::runtime {

/// Calls `visit` with each number of the statement that can move. A positive
/// one is given as about its log, or a long tail would hide the rest.
template <typename Visit>
static void forEachNumber(Trace &trace, int64_t statement, Visit visit) {
  const Statement &source = trace.statement(statement);
  SupportKind kind = source.distribution->supportKind;
  bool isInt = source.type.scalar == ScalarType::Int;
  bool isPositive =
      kind == SupportKind::Positive || kind == SupportKind::Simplex;
  auto visitWord = [&](Word word) {
    // The bits of a positive real, as an int, are a piecewise linear log.
    visit(isInt        ? asReal(word)
          : isPositive ? asReal(word - toWord(1.0)) * 0x1p-52
                       : std::clamp(fromWord<double>(word), -1e100, 1e100));
  };
  trace.forEachSite(statement, [&](Site site) {
    if (trace.isObserved(site))
      return;
    if (source.type.rank == 0)
      return visitWord(trace.valueOf(site));
    const auto &array = *fromWord<const Array *>(trace.valueOf(site));
    for (int64_t i = 0; i < array.length; ++i) {
      if (source.type.rank == 1)
        visitWord(array.integer(i));
      for (int64_t j = 0; source.type.rank > 1 && j < i; ++j)
        visitWord(array.row(i)->integer(j));
    }
  });
}

Monitor::Monitor(Trace &trace, const Block &latents)
    : layouts(trace.program.latents.size()) {
  for (int64_t statement : latents) {
    const Statement &source = trace.statement(statement);
    size_t count = 0;
    forEachNumber(trace, statement, [&](double) { ++count; });
    Layout &layout = layouts[statement];
    layout.begin = weights.size();
    weights.resize(weights.size() + (source.isAligned ? 1 : 2), 1);
    // The name of a class may drift without any change in the fit.
    bool hasLabels = source.distribution->id.starts_with("Categorical");
    if (source.isAligned && count > 1 && !hasLabels) {
      layout.stride = (count - 1) / tuning::watchedElements + 1;
      size_t watched = (count - 1) / layout.stride + 1;
      weights.resize(weights.size() + watched, 1 / asReal(watched));
    }
    layout.end = weights.size();
    hasCount.resize(weights.size());
    hasCount[layout.begin] = !source.isAligned;
  }
  weights.push_back(0);
  values.resize(weights.size());
  hasCount.resize(weights.size());
}

void Monitor::read(Trace &trace, int64_t statement) {
  const Layout &layout = layouts[statement];
  size_t count = 0, next = layout.begin + 1, due = layout.stride ? 0 : -1;
  double sum = 0;
  forEachNumber(trace, statement, [&](double number) {
    sum += number;
    if (count++ == due && next < layout.end) {
      values[next++] = number;
      due += layout.stride;
    }
  });
  if (count > 0)
    values[layout.begin] = sum / asReal(count);
  if (!trace.statement(statement).isAligned)
    values[layout.begin + 1] = asReal(count);
}

void Monitor::record(const Trace &trace) {
  if (sweeps++ % spacing != 0)
    return;
  values.back() = trace.logDensity().total();
  window.insert(window.end(), values.begin(), values.end());
  if (window.size() < 2 * tuning::mostKeptDraws * size())
    return;
  for (size_t row = 1; row < tuning::mostKeptDraws; ++row)
    std::copy_n(&window[2 * row * size()], size(), &window[row * size()]);
  window.resize(window.size() / 2);
  spacing *= 2;
}

std::vector<Monitor::Spread> Monitor::summarise() {
  std::vector<Spread> spreads(size());
  std::vector<double> series;
  for (size_t statistic = 0; statistic < size(); ++statistic) {
    // A mean counts only while there are numbers for it to be of.
    series.clear();
    for (size_t at = statistic; at < window.size(); at += size())
      if (!hasCount[statistic] || window[at + 1] > 0)
        series.push_back(window[at]);
    double mean = 0, variance = 0, count = asReal(series.size());
    for (double value : series)
      mean += value / count;
    for (double value : series)
      variance += square(value - mean) / count;
    if (!(variance > square(1e-12 * mean)))
      continue;
    // Values that are independent though far apart show only that fewer sweeps
    // would do.
    double time = std::fmax(autocorrelationTimeOf(series), 1.0);
    spreads[statistic] = {variance * count / asReal(window.size() / size()),
                          1 + asReal(spacing) * (time - 1)};
  }
  window.clear();
  sweeps = 0;
  spacing = 1;
  return spreads;
}

} // namespace ppl::runtime
