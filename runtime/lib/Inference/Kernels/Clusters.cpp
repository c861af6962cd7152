#include "Clusters.h"

#include "CrpGibbs.h"

namespace ppl::runtime {

/// 0 unless each label is at most one past all before it.
static int64_t countClusters(std::span<const Word> labels, Word first) {
  int64_t count = 0;
  for (Word label : labels) {
    if (label < first || label > first + count)
      return 0;
    count += label == first + count;
  }
  return count;
}

static bool isFirstMember(std::span<const Word> labels, size_t item) {
  return std::ranges::count(labels.first(item), labels[item]) == 0;
}

/// Half the time it is a cluster's first member, or merges would be rare.
static size_t pickItem(std::span<const Word> labels, Word first, int64_t count,
                       Random &random) {
  if (random.next() % 2)
    return random.below(labels.size());
  return std::ranges::find(labels,
                           first + static_cast<Word>(random.below(count))) -
         labels.begin();
}

static double chanceOfPicking(std::span<const Word> labels, int64_t count,
                              size_t item) {
  return (1 / asReal(labels.size()) +
          isFirstMember(labels, item) / asReal(count)) /
         2;
}

std::optional<ComponentLayout>
Clusters::findLayout(Trace &trace, int64_t statement,
                     std::span<const int64_t> dependents) {
  ComponentLayout layout{statement, 0,
                         std::vector<Growth>(trace.program.latents.size())};
  if (latentSitesOf(trace, statement).empty())
    return std::nullopt;
  Arena arena;
  Components state = layout.read(trace, arena);
  const std::vector<Word> &labels = state.values[statement];
  int64_t count = countClusters(labels, labels.front());
  if (count == 0)
    return std::nullopt;
  for (int64_t index : dependents) {
    std::vector<Site> sites = latentSitesOf(trace, index);
    if (sites.empty() || trace.statement(index).isAligned)
      continue;
    if (sites.size() % count != 0)
      return std::nullopt;
    layout.growths[index] = {Growth::Kind::Sites, std::ssize(sites) / count,
                             supportOf(trace, sites.front())};
  }
  return layout;
}

Clusters::Clusters(Trace &trace, ComponentLayout found, Move kind)
    : layout(std::move(found)), kind(kind) {
  Components state = layout.read(trace, arena);
  firstLabel = labelsOf(state).front();
  slotCount = slotsFor(countClusters(labelsOf(state), firstLabel));
}

void Clusters::rename(Components &state) const {
  std::vector<int64_t> newPlaces(state.count, -1), oldPlaces;
  for (Word &label : labelsOf(state)) {
    int64_t &place = newPlaces[label - firstLabel];
    if (place < 0) {
      place = std::ssize(oldPlaces);
      oldPlaces.push_back(label - firstLabel);
    }
    label = firstLabel + place;
  }
  state.count = std::ssize(oldPlaces);
  for (size_t statement = 0; statement < layout.growths.size(); ++statement)
    if (int64_t stride = layout.growths[statement].stride) {
      std::vector<Word> old = std::exchange(state.values[statement], {});
      for (int64_t place : oldPlaces)
        std::copy_n(old.begin() + place * stride, stride,
                    std::back_inserter(state.values[statement]));
    }
}

double Clusters::logPriorOf(const Components &state, Word label) const {
  double sum = 0;
  for (size_t statement = 0; statement < layout.growths.size(); ++statement)
    for (int64_t i = 0, stride = layout.growths[statement].stride; i < stride;
         ++i)
      sum += state.logDensities[statement][(label - firstLabel) * stride + i];
  return sum;
}

/// An execution in which one slot has all the items gives that slot's row of
/// the table. The empty slots' parameters are drawn in theirs.
double Clusters::reseat(Transition &transition, Components &state) {
  Trace &trace = transition.trace();
  int64_t slots = slotCount;
  if (state.count > slots || labelsOf(state).size() < 2)
    return -infinity;
  Components alone = state;
  alone.count = 1;
  std::ranges::fill(labelsOf(alone), firstLabel);
  std::vector<std::vector<double>> table;
  std::vector<double> logPriors;
  double concentration = 0;
  for (int64_t slot = 0; slot < slots; ++slot) {
    for (size_t statement = 0; statement < layout.growths.size(); ++statement)
      if (int64_t stride = layout.growths[statement].stride) {
        state.values[statement].resize(slots * stride);
        auto first = state.values[statement].begin() + slot * stride;
        alone.values[statement].assign(first, first + stride);
      }
    if (!layout.execute(
            trace, alone,
            {slot < state.count ? -1 : 0, /*includeContinuous=*/true}, arena))
      return -infinity;
    for (size_t statement = 0; statement < layout.growths.size(); ++statement)
      if (int64_t stride = layout.growths[statement].stride)
        std::ranges::copy(alone.values[statement],
                          state.values[statement].begin() + slot * stride);
    // The second item joins the first with chance 1 / (1 + concentration). All
    // slots have a say, since the way back has them in another order.
    concentration += std::expm1(-alone.logDensities[layout.counter][0]);
    logPriors.push_back(logPriorOf(alone, firstLabel));
    std::vector<double> &row = table.emplace_back(alone.likelihoodsBefore);
    for (size_t item = 0; item < row.size(); ++item)
      row[item] = (item + 1 < row.size() ? row[item + 1]
                                         : alone.logDensity.likelihood) -
                  row[item];
  }
  CrpGibbs gibbs(std::move(table), concentration / asReal(slots));
  // What the table's density has that the model's does not.
  auto logExcess = [&](std::span<const Word> seats) {
    double excess = gibbs.logDensityOf(seats);
    for (int64_t slot = 0; slot < slots; ++slot)
      excess += std::ranges::count(seats, slot) > 0 ? logPriors[slot] : 0;
    return excess;
  };
  std::vector<Word> &labels = labelsOf(state);
  for (Word &label : labels)
    label -= firstLabel;
  double logRatio = logExcess(labels);
  gibbs.shuffle(labels, trace.random);
  transition.chain.otherWork += tuning::workOfDensity * asReal(labels.size()) *
                                asReal(slots + tuning::rarely);
  logRatio -= logExcess(labels);
  for (Word &label : labels)
    label += firstLabel;
  state.count = slots;
  rename(state);
  return layout.execute(trace, state, {}, arena) ? logRatio : -infinity;
}

double Clusters::split(Transition &transition, Components &state, size_t item) {
  Trace &trace = transition.trace();
  Word parent = labelsOf(state)[item];
  labelsOf(state)[item] = firstLabel + state.count++;
  for (size_t statement = 0; statement < layout.growths.size(); ++statement)
    if (int64_t stride = layout.growths[statement].stride)
      state.values[statement].resize(state.count * stride);
  rename(state);
  Word child = labelsOf(state)[item];
  if (!layout.execute(trace, state,
                      {child - firstLabel, /*includeContinuous=*/true}, arena))
    return -infinity;
  double logPrior = logPriorOf(state, child);
  double logChance =
      allot(transition, layout.counter, {parent, child, item + 1},
            /*draws=*/true, labelsOf(state));
  if (!layout.execute(trace, state, {}, arena))
    return -infinity;
  return -logChance - logPrior - std::log(asReal(child - firstLabel));
}

double Clusters::merge(Transition &transition, Components &state, size_t item) {
  Trace &trace = transition.trace();
  std::vector<Word> &labels = labelsOf(state), target = labels;
  Word child = labels[item];
  Word parent =
      firstLabel + static_cast<Word>(trace.random.below(child - firstLabel));
  double logRatio =
      logPriorOf(state, child) + std::log(asReal(child - firstLabel));
  std::ranges::replace(std::span(labels).subspan(item + 1), child, parent);
  if (!layout.execute(trace, state, {}, arena))
    return -infinity;
  logRatio += allot(transition, layout.counter, {parent, child, item + 1},
                    /*draws=*/false, target);
  labels[item] = parent;
  rename(state);
  return layout.execute(trace, state, {}, arena) ? logRatio : -infinity;
}

double Clusters::splitOrMerge(Transition &transition, Components &state) {
  const std::vector<Word> &labels = labelsOf(state);
  size_t item = pickItem(labels, firstLabel, state.count, transition.random());
  if (item == 0)
    return -infinity;
  double chance = chanceOfPicking(labels, state.count, item);
  double logRatio = isFirstMember(labels, item)
                        ? merge(transition, state, item)
                        : split(transition, state, item);
  return logRatio +
         std::log(chanceOfPicking(labels, state.count, item) / chance);
}

void Clusters::move(Transition &transition) {
  arena.rewind(0);
  Components current = layout.read(transition.trace(), arena);
  current.count = countClusters(labelsOf(current), firstLabel);
  if (transition.isAdapting())
    mostSeen = std::max(mostSeen, current.count);
  if (current.count > 0)
    jumpBetween(transition, layout, std::move(current), arena,
                [&](Components &state) {
                  return kind == Move::Reseat ? reseat(transition, state)
                                              : splitOrMerge(transition, state);
                });
}

} // namespace ppl::runtime
