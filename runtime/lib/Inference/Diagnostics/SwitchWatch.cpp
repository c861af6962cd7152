#include "SwitchWatch.h"

#include "Thresholds.h"

#include <algorithm>

namespace ppl::runtime {

std::optional<Site> Switch::siteIn(Trace &trace) const {
  std::optional<Site> found;
  int64_t next = 0;
  trace.forEachSite(statement, [&](Site site) {
    if (next++ == ordinal && !trace.isObserved(site))
      found = site;
  });
  return found;
}

static bool isInt(const Statement &source) {
  return source.type.scalar == ScalarType::Int;
}

void SwitchWatch::look(Trace &trace) {
  if (lookCount++ == 0) {
    for (int64_t index = 0; index < std::ssize(trace.program.latents);
         ++index) {
      const Statement &source = trace.statement(index);
      if (!trace.program.latents[index].canRun || source.type.rank > 0 ||
          !(isInt(source) || (source.isThresholded && source.isAligned)))
        continue;
      size_t sites = latentSitesOf(trace, index).size();
      size_t stride =
          2 * sites > tuning::mostSwitches ? 2 * sites / tuning::rarely : 1;
      statements.push_back({index, static_cast<int64_t>(stride)});
    }
  }
  size_t count = trace.latents().size();
  resizings += std::exchange(latentCount, count) != count;
  std::vector<std::vector<Word>> &lasts = lastValues[&trace];
  lasts.resize(statements.size());
  for (size_t index = 0; index < lasts.size(); ++index) {
    auto &[statement, stride, sites] = statements[index];
    std::vector<Word> &last = lasts[index];
    size_t position = 0;
    int64_t skipped = 0;
    trace.forEachSite(statement, [&](Site site) {
      if (skipped-- > 0 || position == tuning::mostSwitches)
        return;
      skipped = stride - 1;
      Word value = trace.valueOf(site);
      if (position == last.size())
        last.push_back(value);
      if (position == sites.size())
        sites.emplace_back();
      bool hasCrossed = std::exchange(last[position], value) != value;
      Watched &watched = sites[position++];
      ++watched.looks;
      watched.crossings += hasCrossed;
      if (!isInt(trace.statement(statement))) {
        watched.range = {std::min(watched.range.least, fromWord<double>(value)),
                         std::max(watched.range.most, fromWord<double>(value))};
      } else if (std::ssize(watched.tallies) <= tuning::mostGibbsClasses) {
        Tally &tally = watched.tallies[value];
        ++tally.stays;
        tally.arrivals += hasCrossed;
      }
    });
  }
}

void SwitchWatch::addValues(Trace &trace, Switch where, const Watched &watched,
                            bool isTempered,
                            std::vector<UnvisitedValue> &found) {
  int64_t fewestArrivals = tuning::fewestArrivals * (isTempered ? 2 : 1);
  if (std::ssize(watched.tallies) > tuning::mostGibbsClasses)
    return;
  // A choice among a few values must reach them all, as must a finite int
  // outside loops, which may choose a model. Other ints must only move.
  Site site = *where.siteIn(trace);
  Support support = supportOf(trace, site);
  bool isChoice = support.greatest() - support.least() < tuning::fewValues;
  bool isModelChoice =
      support.kind == SupportKind::Finite && !site.frames->parent;
  bool isAmongMany = !isChoice && watched.crossings >= 2 * fewestArrivals;
  if (isAmongMany && !isModelChoice)
    return;
  auto home =
      asReal(std::ranges::max_element(watched.tallies, {}, [](auto &entry) {
               return entry.second.stays;
             })->first);
  int64_t reach = isChoice || isModelChoice ? tuning::mostGibbsClasses : 1;
  for (int64_t step = -reach; step <= reach; ++step) {
    double other = home + asReal(step);
    if (step == 0 || other < support.least() || other > support.greatest() ||
        std::fabs(other) > 0x1p52)
      continue;
    auto entry = watched.tallies.find(static_cast<Word>(other));
    Tally tally = entry == watched.tallies.end() ? Tally() : entry->second;
    double timeThere = asReal(tally.stays) / asReal(watched.looks);
    // A chain that has come back from there twice has shown it to be rare.
    bool isBrieflyVisited = !isTempered && tally.arrivals > 1 &&
                            timeThere <= tuning::negligibleShare;
    if (tally.arrivals < fewestArrivals && !isBrieflyVisited)
      found.push_back({where,
                       {home, home},
                       {other, other},
                       timeThere,
                       asReal(tally.arrivals + 1) / asReal(watched.looks),
                       isAmongMany});
  }
}

std::vector<UnvisitedValue>
SwitchWatch::unvisitedValues(ChainState &chain, bool isTempered) const {
  Trace &trace = chain.trace;
  std::vector<UnvisitedValue> found;
  for (const auto &[statement, stride, sites] : statements)
    for (int64_t index = 0; index < std::ssize(sites); ++index) {
      Switch where{statement, index * stride};
      const Watched &watched = sites[index];
      std::optional<Site> site = where.siteIn(trace);
      if (!site || watched.looks < 2 * tuning::fewestLooks)
        continue;
      if (isInt(trace.statement(statement))) {
        addValues(trace, where, watched, isTempered, found);
        continue;
      }
      double rate = 1 / asReal(watched.looks);
      if (auto low = findThreshold(chain, *site, watched.range.least, -1))
        found.push_back({where, {*low, INFINITY}, {-INFINITY, *low}, 0, rate});
      if (auto high = findThreshold(chain, *site, watched.range.most, 1))
        found.push_back(
            {where, {-INFINITY, *high}, {*high, INFINITY}, 0, rate});
    }
  for (size_t i = found.size(); i > 1; --i)
    std::swap(found[i - 1], found[trace.random.below(i)]);
  return found;
}

std::vector<int64_t> SwitchWatch::stuckStatements(ChainState &chain) const {
  std::vector<int64_t> stuck;
  for (int64_t index = 0; lookCount >= 2 * tuning::fewestLooks &&
                          index < std::ssize(chain.trace.program.latents);
       ++index)
    if (chain.trace.program.latents[index].changesStructure &&
        chain.restructurings[index] < 2 * tuning::fewestArrivals)
      stuck.push_back(index);
  // The jumps that move a count are not among those restructurings.
  for (const auto &[statement, stride, sites] : statements)
    if (isInt(chain.trace.statement(statement)) &&
        (resizings >= 2 * tuning::fewestArrivals ||
         std::ranges::all_of(sites, [](const Watched &watched) {
           return std::ssize(watched.tallies) <= tuning::mostGibbsClasses;
         })))
      std::erase(stuck, statement);
  return stuck;
}

} // namespace ppl::runtime
