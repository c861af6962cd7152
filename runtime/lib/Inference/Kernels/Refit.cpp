#include "Refit.h"

#include "State/Bijector.h"

namespace ppl::runtime {

Refit::Refit(Trace &trace, const GradientProgram &program,
             std::span<const int64_t> switches, std::span<const int64_t> reals)
    : smooth(trace, program), switches(switches.begin(), switches.end()),
      reals(reals.begin(), reals.end()), places(program.treatments.size(), -1),
      ranges(switches.size()) {
  for (std::span<const int64_t> list : {switches, reals})
    for (int64_t place = 0; place < std::ssize(list); ++place)
      places[list[place]] = place;
  learnRanges(trace);
}

void Refit::learnRanges(Trace &trace) {
  for (size_t place = 0; place < switches.size(); ++place) {
    std::vector<Site> sites = latentSitesOf(trace, switches[place]);
    if (sites.empty() ||
        priorOf(trace, switches[place]).supportKind != SupportKind::Finite)
      continue;
    Support support = supportOf(trace, sites.back());
    auto [first, last] =
        ranges[place].value_or(std::pair(support.first, support.last));
    first = std::min(first, support.first);
    last = std::max(last, support.last);
    if (asReal(last) - asReal(first) < tuning::fewValues)
      ranges[place] = {first, last};
  }
}

/// The rest of the model keeps the values of `start`. Unless the reals come
/// from the state's coordinates, those are set from the reals.
bool Refit::execute(Transition &transition, State &state, Source source) {
  Trace &trace = transition.trace();
  std::vector<size_t> used(places.size());
  if (source != Source::Coordinates)
    state.coordinates.assign(reals.size(), {});
  bool isWhole = true;
  double logJacobian = 0;
  Point free;
  auto convert = [&](int64_t statement, const Parameters &parameters) {
    const Distribution &prior = priorOf(trace, statement);
    Bijector bijector(prior.support(parameters));
    Point &own = state.coordinates[places[statement]];
    size_t first = source == Source::Coordinates ? used[statement] : own.size();
    free.resize(bijector.size());
    if (source == Source::Coordinates) {
      used[statement] += free.size();
    } else {
      bijector.unconstrain(source == Source::Start
                               ? start->valuesOf(statement)[used[statement]++]
                               : drawFromPrior(trace, statement, parameters),
                           free.data());
      own.resize(first + free.size());
    }
    if (!(isWhole &= first + free.size() <= own.size()))
      return drawFromPrior(trace, statement, parameters);
    for (size_t i = 0; i < free.size(); ++i) {
      auto [location, scale] =
          smooth.density.program.recentres(statement)
              ? prior.locationAndScale(parameters, static_cast<int64_t>(i))
              : LocationAndScale{0, 1};
      logJacobian += std::log(scale);
      if (source == Source::Coordinates)
        free[i] = location + scale * own[first + i];
      else
        own[first + i] = (free[i] - location) / scale;
    }
    Bijector::Constrained real =
        bijector.constrain(free.data(), trace.scratch());
    isWhole &= real.isExact;
    logJacobian += real.logJacobian;
    // Rounding must not change the path of an execution from `start`.
    return source == Source::Start
               ? start->valuesOf(statement)[used[statement] - 1]
               : real.value;
  };
  bool isPossible =
      tryExecuting(trace, [&](int64_t statement, const Parameters &parameters,
                              const Text *) {
        if (places[statement] >= 0 && !smooth.density.program.holds(statement))
          return convert(statement, parameters);
        const std::vector<Word> &values = places[statement] >= 0
                                              ? state.setting[places[statement]]
                                              : start->valuesOf(statement);
        size_t next = used[statement]++;
        return next < values.size()
                   ? values[next]
                   : drawFromPrior(trace, statement, parameters);
      });
  for (size_t place = 0; place < switches.size(); ++place)
    isWhole &= used[switches[place]] == state.setting[place].size();
  for (size_t place = 0; source == Source::Coordinates && place < reals.size();
       ++place)
    isWhole &= used[reals[place]] == state.coordinates[place].size();
  if (isPossible)
    state.logDensity = transition.temper(trace.logDensity()) + logJacobian;
  return isPossible && isWhole;
}

std::optional<Refit::Fit> Refit::makeFit(Transition &transition,
                                         const Setting &setting) {
  Trace &trace = transition.trace();
  State drawn{setting};
  // A stream of its own keeps the fit a function of the setting.
  Random stream = std::exchange(trace.random, Random(1));
  bool isFound = false;
  for (int tries = 0; tries < tuning::fewTries && !isFound; ++tries)
    isFound = execute(transition, drawn, Source::Prior);
  trace.random = stream;
  if (!isFound)
    return std::nullopt;

  SmoothDensity &density = smooth.density;
  smooth.adopt(trace);
  for (size_t i = 0; i < density.size(); ++i)
    density.precision(i) = 0;
  std::vector<size_t> observed = smooth.centreObserved(trace), sizes;
  // The other parts of the model only add a constant, at any finite point.
  bool isExact = smooth.read(trace);
  Subspace target(density, smooth.position);
  Point fromPrior;
  for (size_t i = 0; i < density.size(); ++i) {
    if (std::ranges::binary_search(observed, i))
      continue;
    if (places[density.statementOf(i)] >= 0) {
      target.coordinates.push_back({i});
      fromPrior.push_back(smooth.position[i]);
    } else if (!isExact) {
      target.position[i] = 0;
    }
  }
  if (fromPrior.size() > tuning::mostLaplaceCoordinates)
    return std::nullopt;
  Point centre(fromPrior.size()), gradient(fromPrior.size());
  std::optional<Laplace> gaussian =
      Laplace::fit(target, target.evaluate(fromPrior, gradient) >
                                   target.evaluate(centre, gradient)
                               ? fromPrior
                               : centre);
  if (!gaussian)
    return std::nullopt;
  for (const Point &own : drawn.coordinates)
    sizes.push_back(own.size());
  keptNumbers += centre.size() * (centre.size() + 3);
  return Fit{std::move(sizes), std::move(*gaussian)};
}

/// May leave the trace anywhere.
const Refit::Fit *Refit::fitOf(Transition &transition, const Setting &setting) {
  auto [entry, isNew] = fits.try_emplace(setting);
  if (isNew) {
    entry->second = makeFit(transition, setting);
    for (const std::vector<Word> &values : setting)
      keptNumbers += 2 * values.size() + 8;
  }
  return entry->second ? &*entry->second : nullptr;
}

/// The change is as likely as its reverse. Gives false if it changes nothing.
bool Refit::change(Setting &setting, Random &random) const {
  size_t count = 0, chosen = 0;
  for (const std::vector<Word> &values : setting)
    count += values.size();
  size_t place = random.below(count);
  for (; place >= setting[chosen].size(); ++chosen)
    place -= setting[chosen].size();
  std::vector<Word> &values = setting[chosen];
  Word &value = values[place];
  if (values.size() > 1 && random.below(3) == 0) {
    // A swap. Any pair that differs is as likely as any other.
    for (size_t tries = 0; tries < values.size(); ++tries)
      if (Word &first = values[random.below(values.size())],
          &second = values[random.below(values.size())];
          first != second) {
        std::swap(first, second);
        return true;
      }
    return false;
  }
  if (!ranges[chosen]) {
    value = static_cast<Word>(static_cast<uint64_t>(value) +
                              (random.next() % 2 ? 1 : -1));
    return true;
  }
  auto [first, last] = *ranges[chosen];
  if (first == last || value < first || value > last)
    return false;
  Word other = first + static_cast<Word>(random.below(last - first));
  value = other + (other >= value);
  return true;
}

bool Refit::jump(Transition &transition, State &state) {
  Random &random = transition.random();
  State next{state.setting};
  if (!change(next.setting, random) ||
      !(next.fit = fitOf(transition, next.setting)))
    return false;
  Point old, standard;
  for (const Point &own : state.coordinates)
    old.insert(old.end(), own.begin(), own.end());
  old = state.fit->gaussian.standardise(old);
  double logRatio =
      next.fit->gaussian.logJacobian - state.fit->gaussian.logJacobian;
  // Each statement keeps as many of its standard normals as both settings have.
  const double *kept = old.data();
  for (size_t place = 0; place < reals.size(); ++place) {
    size_t had = state.fit->sizes[place], needs = next.fit->sizes[place];
    for (size_t i = 0; i < std::max(had, needs); ++i) {
      double normal = i < had ? *kept++ : random.normal();
      if (i < needs)
        standard.push_back(normal);
      logRatio +=
          ((i >= needs) - (i >= had)) * (-square(normal) / 2 - logRootTwoPi);
    }
  }
  Point placed = next.fit->gaussian.place(standard);
  const double *first = placed.data();
  for (size_t size : next.fit->sizes) {
    next.coordinates.emplace_back(first, first + size);
    first += size;
  }
  if (!execute(transition, next, Source::Coordinates))
    return false;
  // Between two equal settings every jump would be accepted, and an even number
  // of them a draw would hide one. This bound treats both ways alike.
  logRatio += next.logDensity - state.logDensity;
  if (!accepts(std::min(logRatio, logOnePlusExp(logRatio) - 1),
               random.uniform()))
    return false;
  state = std::move(next);
  return true;
}

void Refit::move(Transition &transition) {
  Trace &trace = transition.trace();
  start.emplace(trace);
  State state;
  size_t count = 0;
  for (int64_t statement : switches)
    count += state.setting.emplace_back(start->valuesOf(statement)).size();
  // A jump keeps this count, so choosing by it is sound.
  if (count == 0 || count > tuning::mostSwitches)
    return;
  if (keptNumbers > tuning::mostKeptNumbers) {
    fits.clear();
    keptNumbers = 0;
  }
  int64_t evaluations = smooth.density.evaluationCount;
  bool hasJumped = false;
  if (execute(transition, state, Source::Start) &&
      (state.fit = fitOf(transition, state.setting)))
    for (int64_t repeat = 0; repeat < transition.repeats; ++repeat)
      hasJumped |= transition.count(jump(transition, state));
  if (hasJumped)
    execute(transition, state, Source::Coordinates);
  else
    start->restore(trace);
  transition.chain.settle(/*isAccepted=*/true);
  transition.chain.otherWork +=
      asReal(smooth.density.evaluationCount - evaluations) *
      (smooth.density.work() + tuning::workOfLeapfrog);
}

} // namespace ppl::runtime
