#include "MixingWatch.h"

#include "Gradient/Vectors.h"
#include "State/Bijector.h"

#include <numeric>

namespace ppl::runtime {

/// One number for a value, which does not change if its elements trade places.
static double figureOf(const Statement &source, Word value) {
  if (source.type.rank == 0)
    return source.type.scalar == ScalarType::Int ? asReal(value)
                                                 : fromWord<double>(value);
  const Array *array = fromWord<const Array *>(value);
  if (source.type.rank > 1 && array->length > 0)
    array = array->row(array->length - 1);
  double squares = 0;
  for (int64_t i = 0; i < array->length; ++i)
    squares +=
        square(source.type.scalar == ScalarType::Int ? asReal(array->integer(i))
                                                     : array->real(i));
  return squares;
}

void MixingWatch::look(Trace &trace) {
  // Each of a few yes-or-no sites, such as inclusions, is of interest in
  // itself.
  constexpr size_t mostFlags = 64, mostStatistics = 2000, mostLooks = 1000;
  if (lookCount == mostLooks ||
      std::ranges::none_of(trace.program.latents, &LatentLayout::canRun))
    return;
  size_t next = 0;
  auto add = [&](double figure) {
    if (next == series.size())
      series.emplace_back();
    series[next++].push_back(figure);
  };
  add(trace.logDensity().total());
  for (int64_t index = 0;
       index < std::ssize(trace.program.latents) && next < mostStatistics;
       ++index) {
    if (!trace.program.latents[index].canRun)
      continue;
    const Statement &source = trace.statement(index);
    bool hasFlags =
        source.isAligned && source.distribution->id.starts_with("Bernoulli");
    double sum = 0;
    size_t count = 0;
    trace.forEachSite(index, [&](Site site) {
      double figure = figureOf(source, trace.valueOf(site));
      sum += figure;
      if (++count <= mostFlags && hasFlags)
        add(figure);
    });
    double mean = count > 0 ? sum / asReal(count) : 0;
    // A long tail would hide the rest.
    add(source.distribution->supportKind == SupportKind::Positive && mean > 0
            ? std::log(mean)
            : std::asinh(mean));
    if (!source.isAligned)
      add(asReal(count));
  }
  ++lookCount;
}

/// By Geyer's initial positive sequence; 0 for a figure that never changed.
static double correlationOf(std::vector<double> &values) {
  if (std::ranges::count(values, values.front()) == std::ssize(values))
    return 0;
  double mean =
      std::reduce(values.begin(), values.end()) / asReal(values.size());
  for (double &value : values)
    value -= mean;
  auto covarianceAt = [&](size_t lag) {
    return dot(Reals(values).first(values.size() - lag),
               Reals(values).subspan(lag));
  };
  double sum = 0, pair = infinity;
  for (size_t lag = 0; lag + 1 < values.size(); lag += 2) {
    pair = std::min(pair, covarianceAt(lag) + covarianceAt(lag + 1));
    if (!(pair > 0))
      break;
    sum += pair;
  }
  return std::fmax(2 * sum / covarianceAt(0) - 1, 0.1);
}

std::optional<double> MixingWatch::takeCorrelation() {
  constexpr size_t fewestLooks = 60;
  if (lookCount < fewestLooks)
    return std::nullopt;
  double longest = 0;
  for (std::vector<double> &values : series) {
    longest = std::max(longest, correlationOf(values));
    values.clear();
  }
  lookCount = 0;
  return longest > 0 ? longest : infinity;
}

} // namespace ppl::runtime
