#include "Plots.h"

#include <algorithm>
#include <cmath>

namespace ppl::runtime {

static Bins chooseBins(const VariableSummary &variable) {
  constexpr double mostBins = 30;
  double low = variable.minimum, high = variable.maximum;
  if (!std::isfinite(high - low))
    return {};
  if (low == high || (variable.isDiscrete && high - low < mostBins))
    return {low - 0.5, 1, static_cast<size_t>(high - low) + 1, true};
  // A heavy tail would squeeze nearly all the draws into one bin.
  if (double spread = variable.q95 - variable.q5; spread > 0) {
    low = std::fmax(low, variable.q5 - spread);
    high = std::fmin(high, variable.q95 + spread);
  }
  if (!variable.isDiscrete)
    return {low, (high - low) / mostBins, static_cast<size_t>(mostBins)};
  low = std::floor(low);
  double values = std::ceil(high) - low + 1;
  double width = std::ceil(values / mostBins);
  return {low - 0.5, width, static_cast<size_t>(std::ceil(values / width))};
}

namespace {

class Plotter {
public:
  Plotter(const DrawStore &store, const Summary &summary,
          std::span<const size_t> variables)
      : store(store), summary(summary),
        plotOfVariable(summary.variables.size(), nullptr) {
    chooseChainsAndSteps(variables.size());
    set.plots.reserve(variables.size());
    for (size_t variable : variables)
      plotOfVariable[variable] = &set.plots.emplace_back(emptyPlot(variable));
  }

  PlotSet run() {
    for (size_t slot = 0; slot < set.chains.size(); ++slot)
      addChain(slot);
    return std::move(set);
  }

private:
  void chooseChainsAndSteps(size_t variableCount) {
    constexpr size_t mostChains = 8, allSteps = 1'000'000, fewestSteps = 20,
                     mostSteps = 250;
    for (size_t chain = 0;
         chain < store.chainCount() && set.chains.size() < mostChains; ++chain)
      if (uint64_t length = store.drawCount(chain)) {
        set.chains.push_back(chain);
        set.longestChain = std::max(set.longestChain, length);
      }
    size_t traces = std::max<size_t>(variableCount * set.chains.size(), 1);
    set.steps = std::min<uint64_t>(
        std::clamp(allSteps / traces, fewestSteps, mostSteps),
        set.longestChain);
    set.stepDraws.resize(set.chains.size() * set.steps);
  }

  Plot emptyPlot(size_t position) const {
    const VariableSummary &variable = summary.variables[position];
    Plot plot{position, chooseBins(variable)};
    plot.binWeights.resize(set.chains.size() * plot.bins.count);
    plot.chainWeights.resize(set.chains.size());
    if (!summary.isWeighted && plot.bins.count > 0)
      plot.trace.assign(2 * set.stepDraws.size(), Plot::noValue);
    if (!summary.isWeighted && variable.present < 1)
      plot.presentCounts.resize(set.stepDraws.size());
    return plot;
  }

  double largestLogWeight(size_t chain) const {
    double largest = -INFINITY;
    store.forEachDraw(
        chain,
        [&](const Draw &draw) { largest = std::max(largest, draw.logWeight); },
        {0, 0});
    return largest;
  }

  void addChain(size_t slot) {
    double top = summary.isWeighted ? largestLogWeight(set.chains[slot]) : 0;
    uint64_t iteration = 0;
    store.forEachDraw(set.chains[slot], [&](const Draw &draw) {
      size_t step =
          slot * set.steps + iteration++ * set.steps / set.longestChain;
      ++set.stepDraws[step];
      double weight = summary.isWeighted ? std::exp(draw.logWeight - top) : 1;
      if (!(weight > 0))
        return;
      auto add = [&](size_t variable, double value) {
        if (Plot *plot = plotOfVariable[variable])
          addValue(*plot, slot, step, value, weight);
      };
      if (summary.hasLogDensity)
        add(0, draw.logDensity);
      for (const Cell &cell : draw.cells)
        add(cell.column + summary.hasLogDensity, cell.asReal());
    });
  }

  void addValue(Plot &plot, size_t slot, size_t step, double value,
                double weight) const {
    plot.chainWeights[slot] += weight;
    if (!plot.presentCounts.empty())
      ++plot.presentCounts[step];
    if (!std::isfinite(value) || plot.bins.count == 0)
      return;
    // The slack keeps the greatest value in the last bin despite rounding.
    double bin = (value - plot.bins.start) / plot.bins.width;
    if (bin >= 0 && bin < plot.bins.count + 1e-6)
      plot.binWeights[slot * plot.bins.count +
                      std::min<size_t>(bin, plot.bins.count - 1)] += weight;
    if (!plot.trace.empty())
      widen(&plot.trace[2 * step], levelOf(plot, value));
  }

  uint8_t levelOf(const Plot &plot, double value) const {
    const VariableSummary &variable = summary.variables[plot.variable];
    double range = variable.maximum - variable.minimum;
    double height = range > 0 ? (value - variable.minimum) / range : 0.5;
    return std::lrint(height * Plot::topLevel);
  }

  static void widen(uint8_t *extent, uint8_t level) {
    extent[1] = extent[0] == Plot::noValue ? level : std::max(extent[1], level);
    extent[0] = std::min(extent[0], level);
  }

  const DrawStore &store;
  const Summary &summary;
  PlotSet set;
  std::vector<Plot *> plotOfVariable;
};

} // namespace

PlotSet makePlots(const DrawStore &store, const Summary &summary,
                  std::span<const size_t> variables) {
  return Plotter(store, summary, variables).run();
}

} // namespace ppl::runtime
