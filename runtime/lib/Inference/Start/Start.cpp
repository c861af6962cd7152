#include "ppl/Runtime/Inference/Start.h"

#include "Gradient/SmoothState.h"
#include "Repair.h"
#include "State/Rejections.h"
#include "TerminationCheck.h"
#include "Tuning.h"

#include "State/ScopedCallback.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <set>

namespace ppl::runtime {

namespace {
class Starter : SamplingCallback {
public:
  Starter(Trace &trace, const AddressValues &given)
      : trace(trace), given(given), previous(trace.setCallback(this)) {
    std::vector<char> wanted = trace.machine().wantsAddress;
    for (size_t index = 0; index < wanted.size(); ++index)
      wanted[index] |= given.mayCover(index);
    wantedBefore = trace.setWantedAddresses(std::move(wanted));
  }
  ~Starter() override {
    trace.setWantedAddresses(std::move(wantedBefore));
    trace.setCallback(previous);
  }

  Word draw(int64_t index, const Parameters &parameters,
            const Text *address) override {
    const Statement &source = trace.statement(index);
    if (given.mayCover(index))
      if (std::optional<Word> value = given.find(address, source)) {
        if (trace.machine().isLenient)
          givenSites.emplace(trace.siteBeingDrawn().frames,
                             trace.siteBeingDrawn().pass, index);
        return *value;
      }
    Word value = drawFromPrior(trace, index, parameters);
    SupportKind kind = source.distribution->supportKind;
    if (kind == SupportKind::Positive && tamesScales &&
        isVagueScale(fromWord<double>(value),
                     fromWord<double>(drawFromPrior(trace, index, parameters))))
      return toWord(std::exp(modest()));
    // A scale from either tail of its prior starts a hierarchy in a funnel's
    // neck or far along its ridge. Positive reals are ordered as their bits
    // are.
    if (kind == SupportKind::Positive && std::isfinite(spread)) {
      std::array draws = {value, drawFromPrior(trace, index, parameters),
                          drawFromPrior(trace, index, parameters)};
      std::ranges::sort(draws);
      return draws[1];
    }
    if (kind == SupportKind::RealLine)
      return toWord(tame(source, parameters, 0, fromWord<double>(value)));
    if (kind == SupportKind::RealVector) {
      Array &vector = *fromWord<Array *>(value);
      for (int64_t i = 0; i < vector.length; ++i)
        vector.initialise(i, tame(source, parameters, i, vector.real(i)));
    }
    return value;
  }

  bool isGiven(Site site) const {
    return givenSites.contains({site.frames, site.pass, site.statement});
  }

  bool tamesScales = false;
  bool tamesReals = false;
  /// A real whose prior has a greater scale starts within twice this of its
  /// location.
  double spread = INFINITY;

private:
  static bool isVagueScale(double first, double second) {
    return std::fabs(std::log(first) - std::log(second)) > 8 ||
           std::fabs(std::log(first)) > 100;
  }
  double modest() { return 4 * trace.random.uniform() - 2; }
  double tame(const Statement &source, const Parameters &parameters,
              int64_t element, double value) {
    if (tamesReals)
      return modest();
    if (!source.distribution->locationAndScale)
      return value;
    auto [location, scale] =
        source.distribution->locationAndScale(parameters, element);
    return scale > spread ? location + spread * modest() : value;
  }

  Trace &trace;
  const AddressValues &given;
  SamplingCallback *previous;
  std::vector<char> wantedBefore;
  std::set<std::tuple<const Frames *, uint32_t, int64_t>> givenSites;
};
} // namespace

/// Whatever the parameters are.
static bool isOutsideAnySupport(const Distribution &distribution, Word value) {
  switch (distribution.supportKind) {
  case SupportKind::Counts:
    return value < 0;
  case SupportKind::Positive:
    return !(fromWord<double>(value) >= 0);
  default:
    return false;
  }
}

/// Whether no latent can have a part in the last rejection.
static bool isHopeless(const Trace &trace) {
  const Rejection &rejection = trace.machine().lastRejection;
  const Statement &source = trace.statement(rejection.statement);
  if (trace.hasContext())
    return false;
  if (source.kind == Statement::Kind::Latent)
    return source.dependsOn.empty() && std::isnan(rejection.logDensity);
  return source.dependsOn.empty() ||
         (source.isAligned && source.observesData &&
          isOutsideAnySupport(*source.distribution, rejection.value));
}

/// Group effects trade off against an intercept along a ridge that lengthens
/// with their scale. From far out on it, a chain takes most of warm-up to come
/// in. Other models start widely apart, since they oftener have several modes.
static bool isSmoothHierarchy(const Trace &trace) {
  const GradientProgram *gradient = gradientFor(trace);
  if (!gradient)
    return false;
  for (size_t index = 0; index < gradient->treatments.size(); ++index)
    if (trace.program.latents[index].canRun && gradient->holds(index))
      return false;
  return std::ranges::count(gradient->treatments,
                            GradientProgram::Treatment::Recentred) > 0;
}

/// Leaves in a lenient trace the draw, of a few, that has the fewest impossible
/// sites. A wild draw, such as a tree that grows fast, is slow to repair.
static bool drawLeastImpossible(Trace &trace) {
  std::optional<Random> best;
  double fewest = INFINITY;
  for (int i = 0; i < tuning::rarely; ++i) {
    Random stream = trace.random;
    try {
      if (trace.restart() != Outcome::Complete)
        continue;
    } catch (const Error &) {
      // Code that follows a broken constraint may rely on it.
      trace.discard();
      continue;
    }
    double count = std::round(trace.logDensity().total() / violationPenalty);
    if (count < fewest) {
      fewest = count;
      best = stream;
    }
  }
  if (!best)
    return false;
  trace.random = *best;
  return trace.restart() == Outcome::Complete;
}

/// A hidden chain with absorbing states, such as death, is seldom possible as
/// drawn, and no change to one site mends it. Its sum finds a possible path.
static void drawSummedSites(Trace &trace, const AddressValues &given) {
  const GradientProgram *program = summedGradientFor(trace);
  if (!program)
    return;
  SmoothState state(trace, *program);
  if (std::ranges::any_of(state.density.summed(), [&](int64_t statement) {
        return given.mayCover(statement);
      }))
    return;
  state.read(trace) && state.drawAt(trace, state.position) ? trace.accept()
                                                           : trace.discard();
}

/// A draw from a vague prior can overflow an int, or have so low a density that
/// the first moves go to the edge of what reals hold. Then the reals are drawn
/// ever nearer their priors' locations, and if that is no help, as before.
static Outcome restartModestly(Trace &trace, Starter &starter) {
  Random first = trace.random;
  double spread = starter.spread;
  for (int tries = 0; tries < tuning::rarely; ++tries) {
    try {
      Outcome outcome = trace.restart();
      if (outcome == Outcome::Complete
              ? trace.logDensity().total() > tuning::absurdLogDensity
              : tries == 0)
        return outcome;
    } catch (const IntOverflow &) {
      trace.discard();
    }
    starter.spread = std::min(spread, std::pow(4, 2 - tries));
  }
  starter.spread = spread;
  trace.random = first;
  return trace.restart();
}

bool findStart(Trace &trace, const AddressValues &given, StartKind kind) {
  Starter starter(trace, given);
  starter.tamesScales = kind == StartKind::Modest;
  if (kind == StartKind::Modest && isSmoothHierarchy(trace))
    starter.spread = 1;
  Random first = trace.random;
  checkTermination(trace.model, given, [&](const Suspension &pending) {
    return starter.draw(pending.statement, pending.parameters, pending.address);
  });
  trace.random = first;

  Rejections rejections;
  int64_t evaluations = trace.machine().evaluations, hurry = 1;
  auto restartLeniently = [&] {
    if (!drawLeastImpossible(trace))
      return false;
    if (kind == StartKind::Modest)
      drawSummedSites(trace, given);
    return true;
  };
  while ((kind == StartKind::Modest ? restartModestly(trace, starter)
                                    : trace.restart()) != Outcome::Complete) {
    rejections.add(trace.machine());
    int64_t tries = rejections.total();
    if (isHopeless(trace) || tries * hurry >= 10 * tuning::mostTries ||
        (trace.machine().evaluations - evaluations) * hurry >=
            2 * tuning::patience) {
      Diagnostic error = rejections.diagnose(
          trace.model.description, "found no start whose density is not zero",
          "tries");
      error.notes.push_back({{},
                             "check the data against this statement, or give "
                             "starting values with --init"});
      throw Error(error);
    }

    starter.spread = INFINITY;
    starter.tamesReals = kind == StartKind::Modest &&
                         tries >= tuning::fewTries && tries % 2 == 0;
    if (tries != tuning::triesBeforeRepair)
      continue;
    // A parameter that has had one and the same bad value in every try is most
    // likely a constant, so it gets much less of a search.
    if (rejections.areAllAlike() &&
        std::isnan(trace.machine().lastRejection.logDensity))
      hurry = tries;
    starter.tamesReals = false;
    bool isRepaired = repair(
        trace, restartLeniently,
        [&](Site site) { return starter.isGiven(site); },
        tuning::patience / hurry);
    trace.rewindEvaluations(evaluations);
    if (isRepaired)
      break;
  }
  trace.rewindEvaluations(evaluations);
  return rejections.total() >= tuning::triesBeforeRepair;
}

} // namespace ppl::runtime
