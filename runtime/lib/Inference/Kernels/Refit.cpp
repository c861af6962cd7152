#include "Refit.h"

#include "SiteMoves.h"
#include "State/Bijector.h"
#include "State/Snapshot.h"

namespace ppl::runtime {

/// With more, a setting would seldom come back, or a fit would cost too much.
constexpr size_t mostSwitches = 256, mostCoordinates = 100;

static bool isSwitch(const Trace &trace, const GradientProgram &program,
                     int64_t statement) {
  return trace.program.latents[statement].canRun && !program.moves(statement);
}

bool Refit::suits(const Trace &trace, const GradientProgram &program) {
  bool hasSwitch = false;
  for (int64_t index = 0; index < std::ssize(program.roles); ++index) {
    if (trace.model.observations.mayCover(index))
      return false;
    if (!isSwitch(trace, program, index))
      continue;
    // The settings of a path, or of many counts, would never come back.
    const Statement &source = trace.statement(index);
    bool isOfMany =
        trace.program.latents[index].region != 0 &&
        (source.distribution->supportKind == SupportKind::Counts ||
         hasMovingBounds(source) ||
         std::ranges::binary_search(source.dependsOn, source.factor));
    if (isOfMany || source.type != ValueType{ScalarType::Int, 0})
      return false;
    hasSwitch = true;
  }
  return hasSwitch;
}

Refit::Refit(const Trace &trace, const GradientProgram &program)
    : density(trace.model, program) {
  chance.least = 0.005;
  for (int64_t index = 0; index < std::ssize(program.roles); ++index)
    if (isSwitch(trace, program, index))
      switches.push_back({index, {index, "refit"}});
}

void Refit::learnRanges(Trace &trace) {
  constexpr double mostClasses = 12;
  for (Switch &each : switches)
    if (std::optional<Site> site = pickSite(trace, each.statement))
      if (Support support = supportOf(trace, *site);
          support.kind == SupportKind::Finite) {
        auto [first, last] =
            each.range.value_or(std::pair(support.first, support.last));
        first = std::min(first, support.first);
        last = std::max(last, support.last);
        if (asReal(last) - asReal(first) < mostClasses)
          each.range = {first, last};
      }
}

/// A fault out where a Gaussian reaches only rules the point out.
bool Refit::execute(Trace &trace, std::optional<Reals> position,
                    const SiteValues &values) {
  try {
    return bijector.restart(trace, position, values);
  } catch (const Error &) {
    trace.discard();
    return false;
  }
}

std::optional<Refit::Fit> Refit::makeFit(Trace &trace, const Setting &setting) {
  constexpr int mostTries = 20;
  // A stream of its own keeps the fit a function of the setting.
  Random stream = std::exchange(trace.random, Random(1));
  bool isFound = false;
  for (int tries = 0; tries < mostTries && !isFound; ++tries)
    isFound = execute(trace, std::nullopt, setting);
  trace.random = stream;
  if (!isFound)
    return std::nullopt;

  SiteValues values;
  readSiteValues(trace, values);
  density.adopt(values);
  if (density.size() > mostCoordinates)
    return std::nullopt;
  Point drawn, centre(density.size()), gradient(density.size());
  bool isDrawnBetter =
      bijector.read(trace, drawn) &&
      density.evaluate(drawn, gradient) > density.evaluate(centre, gradient);
  std::optional<Laplace> gaussian =
      Laplace::fit(density, isDrawnBetter ? drawn : centre);
  if (!gaussian)
    return std::nullopt;

  std::vector<size_t> sizes;
  for (size_t statement = 0; statement < values.size(); ++statement) {
    sizes.push_back(density.end(statement) - density.begin(statement));
    if (unsigned rank =
            trace.statement(static_cast<int64_t>(statement)).type.rank)
      for (Word &value : values[statement])
        value = toWord(arrays.copy(fromWord<const Array *>(value), rank));
  }
  keptNumbers += density.size() * (density.size() + 3);
  return Fit{std::move(values), std::move(sizes), std::move(*gaussian)};
}

/// May leave the trace anywhere.
const Refit::Fit *Refit::fitOf(Trace &trace, const Setting &setting) {
  auto [entry, isNew] = fits.try_emplace(setting);
  if (isNew) {
    entry->second = makeFit(trace, setting);
    for (const std::vector<Word> &values : setting)
      keptNumbers += 2 * values.size() + 8;
  }
  return entry->second ? &*entry->second : nullptr;
}

double Refit::logDensityOf(const Transition &transition) const {
  LogDensity parts = transition.trace().logDensity();
  return parts.prior + transition.power * parts.likelihood +
         bijector.logJacobian;
}

/// The change is as likely as its reverse. Null if it changes nothing.
Refit::Switch *Refit::change(Setting &setting, Random &random) {
  constexpr uint64_t swapsEvery = 3;
  size_t count = 0;
  for (const Switch &each : switches)
    count += setting[each.statement].size();
  size_t place = random.below(count);
  Switch *chosen = switches.data();
  for (; place >= setting[chosen->statement].size(); ++chosen)
    place -= setting[chosen->statement].size();
  std::vector<Word> &values = setting[chosen->statement];
  Word &value = values[place];

  if (values.size() > 1 && random.below(swapsEvery) == 0) {
    // Any pair that differs is as likely as any other.
    for (size_t tries = 0; tries < values.size(); ++tries)
      if (Word &first = values[random.below(values.size())],
          &second = values[random.below(values.size())];
          first != second) {
        std::swap(first, second);
        return chosen;
      }
    return nullptr;
  }
  if (!chosen->range) {
    value = static_cast<Word>(static_cast<uint64_t>(value) +
                              (random.next() % 2 ? 1 : -1));
    return chosen;
  }
  auto [first, last] = *chosen->range;
  if (first == last || value < first || value > last)
    return nullptr;
  Word other = first + static_cast<Word>(random.below(last - first));
  value = other + (other >= value);
  return chosen;
}

void Refit::jump(const Transition &transition, State &state) {
  Trace &trace = transition.trace();
  State next{state.setting};
  Switch *changed = change(next.setting, trace.random);
  if (!changed)
    return;
  ++changed->statistics.proposals;
  if (!(next.fit = fitOf(trace, next.setting)))
    return;

  // Each statement keeps as many of its standard normals as both settings have.
  Point old = state.fit->gaussian.standardise(state.position), standard;
  double logRatio =
      next.fit->gaussian.logJacobian - state.fit->gaussian.logJacobian;
  const double *kept = old.data();
  for (size_t statement = 0; statement < state.setting.size(); ++statement) {
    size_t had = state.fit->sizes[statement],
           needs = next.fit->sizes[statement];
    for (size_t i = 0; i < std::max(had, needs); ++i) {
      double normal = i < had ? *kept++ : trace.random.normal();
      if (i < needs)
        standard.push_back(normal);
      logRatio += ((i >= needs) - (i >= had)) *
                  -(square(normal) + std::log(2 * std::numbers::pi)) / 2;
    }
  }
  next.position = next.fit->gaussian.place(standard);
  density.adopt(next.fit->values);
  if (!execute(trace, next.position, next.fit->values))
    return;
  next.logDensity = logDensityOf(transition);
  if (!accepts(logRatio + next.logDensity - state.logDensity,
               trace.random.uniform()))
    return;
  ++changed->statistics.accepted;
  hasJumped = true;
  state = std::move(next);
}

void Refit::step(Transition &transition) {
  // Of a sweep: what is always spent, and the most if jumps are often accepted.
  constexpr double leastWork = 2e4, mostWork = 1.5e6, workOfSite = 60,
                   overhead = 2000;
  constexpr size_t mostKeptNumbers = 10'000'000;
  ChainState &chain = transition.chain;
  Trace &trace = chain.trace;
  // A jump restarts the trace, which would not respect a held site.
  if (chain.held)
    return;
  transition.countAs(&switches.front().statistics);
  SiteValues values;
  readSiteValues(trace, values);
  State state{Setting(values.size())};
  size_t count = 0;
  for (const Switch &each : switches)
    count += (state.setting[each.statement] = values[each.statement]).size();

  // The count of switches is the same after any jump.
  double wanted = std::max(leastWork, chance.value * mostWork) / workOfJump;
  auto tries = static_cast<int64_t>(std::min(wanted, asReal(count)) +
                                    trace.random.uniform());
  if (tries == 0 || count > mostSwitches)
    return;
  if (transition.adaptationRate > 0)
    learnRanges(trace);
  if (keptNumbers > mostKeptNumbers) {
    fits.clear();
    arrays.rewind(keptNumbers = 0);
  }
  density.adopt(values);
  if (density.size() > mostCoordinates || !bijector.read(trace, state.position))
    return;
  state.logDensity = logDensityOf(transition);

  Snapshot start(trace);
  int64_t evaluations = density.evaluationCount;
  hasJumped = false;
  state.fit = fitOf(trace, state.setting);
  for (int64_t i = 0; state.fit && i < tries; ++i)
    jump(transition, state);
  if (hasJumped) {
    density.adopt(state.fit->values);
    bijector.restart(trace, state.position, state.fit->values);
  } else {
    start.restore(trace);
  }
  chain.settle(/*isAccepted=*/true);

  double work = asReal(density.evaluationCount - evaluations) *
                (density.work() + overhead / 4);
  chain.otherWork += work;
  work += asReal(tries + 2) * (density.work() + overhead +
                               workOfSite * asReal(trace.latents().size()));
  if (transition.adaptationRate > 0)
    workOfJump +=
        (work / asReal(tries) - workOfJump) * (workOfJump > 0 ? 0.05 : 1);
  chance.adapt(transition.adaptationRate, hasJumped);
}

void Refit::report(std::vector<KernelStatistics> &list) const {
  for (const Switch &each : switches)
    list.push_back(each.statistics);
}

} // namespace ppl::runtime
