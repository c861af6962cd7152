#include "SwitchWatch.h"

#include "Kernels/SiteMoves.h"
#include "ppl/Runtime/Distributions/Functions.h"

#include <algorithm>

namespace ppl::runtime {

/// A statement with more sites than this is taken to hold labels, of which a
/// few speak for all.
constexpr int64_t mostSwitches = 128, watchedLabels = 4;
/// An int that takes more values than this is no switch.
constexpr int64_t mostValues = 8;
/// Of an int that is stuck, the values this near the usual one are tried: all
/// that a choice between models is likely to have, or a label's neighbours.
constexpr int64_t modelReach = 32, labelReach = 1;

std::optional<Site> Switch::siteIn(Trace &trace) const {
  std::optional<Site> found;
  int64_t next = 0;
  trace.forEachSite(statement, [&](Site site) {
    if (next++ == ordinal && !trace.isObserved(site))
      found = site;
  });
  return found;
}

void SwitchWatch::look(Trace &trace) {
  if (!plans) {
    plans.emplace();
    for (int64_t index = 0; index < std::ssize(trace.program.latents);
         ++index) {
      if (!trace.program.latents[index].canRun ||
          trace.statement(index).type != ValueType{ScalarType::Int, 0})
        continue;
      int64_t count = 0;
      trace.forEachSite(index, [&](Site) { ++count; });
      plans->push_back(
          {index, count > mostSwitches ? count / watchedLabels : 1});
    }
  }

  std::vector<std::vector<Word>> &lasts = lastValues[&trace];
  lasts.resize(plans->size());
  for (size_t index = 0; index < lasts.size(); ++index) {
    Plan &plan = (*plans)[index];
    std::vector<Word> &last = lasts[index];
    size_t position = 0;
    int64_t skipped = 0;
    trace.forEachSite(plan.statement, [&](Site site) {
      if (skipped-- > 0 || position == mostSwitches)
        return;
      skipped = plan.stride - 1;
      Word value = trace.valueOf(site);
      if (position == last.size())
        last.push_back(value);
      if (position == plan.sites.size())
        plan.sites.emplace_back();
      bool hasCrossed = std::exchange(last[position], value) != value;
      Watched &watched = plan.sites[position++];
      ++watched.looks;
      watched.crossings += hasCrossed;
      if (std::ssize(watched.tallies) <= mostValues) {
        Tally &tally = watched.tallies[value];
        ++tally.stays;
        tally.arrivals += hasCrossed;
      }
    });
  }
}

static bool isOutsideLoops(Site site) { return !site.frames->parent; }

void SwitchWatch::addDoubts(Trace &trace, Switch where, const Watched &watched,
                            bool isTempered, std::vector<Doubt> &doubts) const {
  constexpr int64_t fewestLooks = 100, fewestReturns = 2;
  constexpr double briefShare = 0.06;
  int64_t fewestArrivals = isTempered ? 10 : 5;
  std::optional<Site> site = where.siteIn(trace);
  if (!site || watched.looks < fewestLooks ||
      std::ssize(watched.tallies) > mostValues)
    return;
  // A choice among a few models must reach them all; other ints must move.
  Support support = supportOf(trace, *site);
  bool hasFewValues = support.kind == SupportKind::Finite &&
                      asReal(support.last) - asReal(support.first) < mostValues;
  if (watched.crossings >= 2 * fewestArrivals &&
      !(hasFewValues && isOutsideLoops(*site)))
    return;

  Word home = std::ranges::max_element(watched.tallies, {}, [](auto &entry) {
                return entry.second.stays;
              })->first;
  int64_t reach = hasFewValues ? mostValues
                  : support.kind == SupportKind::Finite && isOutsideLoops(*site)
                      ? modelReach
                      : labelReach;
  Word first = std::max(home - reach, support.first), last = home + reach;
  if (support.kind == SupportKind::Finite)
    last = std::min(last, support.last);
  for (Word other = first; other <= last; ++other) {
    auto found = watched.tallies.find(other);
    Tally tally = found == watched.tallies.end() ? Tally() : found->second;
    double timeThere = asReal(tally.stays) / asReal(watched.looks);
    bool isBrieflyVisited = !isTempered && tally.arrivals >= fewestReturns &&
                            timeThere < briefShare;
    if (other != home && tally.arrivals < fewestArrivals && !isBrieflyVisited)
      doubts.push_back({where, home, other, timeThere,
                        asReal(tally.arrivals + 1) / asReal(watched.looks)});
  }
}

std::vector<Doubt> SwitchWatch::doubts(Trace &trace, bool isTempered) const {
  std::vector<Doubt> doubts;
  for (const Plan &plan : plans.value_or(std::vector<Plan>()))
    for (int64_t index = 0; index < std::ssize(plan.sites); ++index)
      addDoubts(trace, {plan.statement, index * plan.stride}, plan.sites[index],
                isTempered, doubts);
  for (size_t i = doubts.size(); i > 1; --i)
    std::swap(doubts[i - 1], doubts[trace.random.below(i)]);
  std::ranges::partition(doubts, [&](const Doubt &doubt) {
    return isOutsideLoops(*doubt.where.siteIn(trace));
  });
  return doubts;
}

} // namespace ppl::runtime
