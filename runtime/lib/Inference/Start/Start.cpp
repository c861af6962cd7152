#include "ppl/Runtime/Inference/Start.h"

#include "Gradient/TraceBijector.h"
#include "Repair.h"
#include "State/Rejections.h"
#include "State/ScopedCallback.h"
#include "TerminationCheck.h"

#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <set>

namespace ppl::runtime {

namespace {
class Starter : public ScopedCallback {
public:
  Starter(Trace &trace, const AddressValues &given)
      : ScopedCallback(trace), given(given) {
    std::vector<char> wanted = trace.machine().wantsAddress;
    for (size_t index = 0; index < wanted.size(); ++index)
      wanted[index] |= given.mayCover(index);
    wantedBefore = trace.setWantedAddresses(std::move(wanted));
  }
  ~Starter() override { trace.setWantedAddresses(std::move(wantedBefore)); }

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
    Word value = drawFromPrior(index, parameters);
    SupportKind kind = source.distribution->supportKind;
    if (kind == SupportKind::Positive && tamesScales &&
        isVagueScale(fromWord<double>(value),
                     fromWord<double>(drawFromPrior(index, parameters))))
      return toWord(std::exp(modest()));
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
  bool tamesSpread = false;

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
    if (!tamesSpread || !source.distribution->locationAndScale)
      return value;
    auto [location, scale] =
        source.distribution->locationAndScale(parameters, element);
    return scale > 1 ? location + modest() : value;
  }

  const AddressValues &given;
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
  using Role = GradientProgram::Role;
  const GradientProgram *gradient = gradientFor(trace);
  if (!gradient)
    return false;
  for (size_t index = 0; index < gradient->roles.size(); ++index)
    if (trace.program.latents[index].canRun &&
        gradient->roles[index] == Role::Held)
      return false;
  return std::ranges::count(gradient->roles, Role::Recentred) > 0;
}

/// Leaves in a lenient trace the draw, of a few, that has the fewest impossible
/// sites. A wild draw, such as a tree that grows fast, is slow to repair.
static bool drawLeastImpossible(Trace &trace) {
  constexpr int tries = 8;
  std::optional<Random> best;
  double fewest = INFINITY;
  for (int i = 0; i < tries; ++i) {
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
  SmoothDensity density(trace.model, *program);
  if (std::ranges::any_of(density.summed(), [&](int64_t statement) {
        return given.mayCover(statement);
      }))
    return;
  TraceBijector bijector(density);
  SiteValues values;
  readSiteValues(trace, values);
  density.adopt(values);
  Point position;
  if (!bijector.read(trace, position) || !density.sumAt(position))
    return;
  density.drawSummed(trace.random, values);
  bijector.write(trace, position, values) ? trace.accept() : trace.discard();
}

bool findStart(Trace &trace, const AddressValues &given, StartKind kind) {
  constexpr int64_t triesOfVagueReals = 20, triesBeforeRepair = 100;
  constexpr int64_t mostTries = 1'000'000, mostEvaluations = 100'000'000;
  constexpr int64_t patience = 40'000'000;
  // A parameter that has had one and the same bad value in every try is most
  // likely a constant, so it gets this much less of a search.
  constexpr int64_t haste = 100;

  Starter starter(trace, given);
  starter.tamesScales = kind == StartKind::Modest;
  starter.tamesSpread = starter.tamesScales && isSmoothHierarchy(trace);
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
  while (trace.restart() != Outcome::Complete) {
    rejections.add(trace.machine());
    int64_t tries = rejections.total();
    if (isHopeless(trace) || tries * hurry >= mostTries ||
        (trace.machine().evaluations - evaluations) * hurry >=
            mostEvaluations) {
      Diagnostic error = rejections.diagnose(
          trace.model.description, "found no start whose density is not zero",
          "tries");
      error.notes.push_back({{},
                             "check the data against this statement, or give "
                             "starting values with --init"});
      throw Error(error);
    }

    starter.tamesSpread = false;
    starter.tamesReals = kind == StartKind::Modest &&
                         tries >= triesOfVagueReals && tries % 2 == 0;
    if (tries != triesBeforeRepair)
      continue;
    if (rejections.areAllAlike() &&
        std::isnan(trace.machine().lastRejection.logDensity))
      hurry = haste;
    starter.tamesReals = false;
    bool isRepaired = repair(
        trace, restartLeniently,
        [&](Site site) { return starter.isGiven(site); }, patience / hurry);
    trace.rewindEvaluations(evaluations);
    if (isRepaired)
      break;
  }
  trace.rewindEvaluations(evaluations);
  return rejections.total() >= triesBeforeRepair;
}

} // namespace ppl::runtime
