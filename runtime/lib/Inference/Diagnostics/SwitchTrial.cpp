#include "SwitchTrial.h"

#include "Adaptation/Timetable.h"
#include "Start/Repair.h"
#include "State/Snapshot.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

namespace {

class Trial {
public:
  Trial(ChainState &chain, Sampler &sampler)
      : chain(chain), trace(chain.trace), sampler(sampler), start(trace) {}

  /// A thorough trial has a warm-up of its own at the other value.
  bool showsNoMass(const UnvisitedValue &value, bool isThorough);

  /// The last trial found a trace with the other value.
  bool hasArrived = false;

private:
  /// For a chain that has a hold. A sum would draw the held site too.
  Sampler samplerForHold(bool usesNuts) {
    Parts without = restartingKernels;
    without.insert({Part::SummedLabel, Part::SummedChain});
    if (!usesNuts)
      without.insert(Part::Nuts);
    return {chain, without};
  }
  Word wordIn(Switch where, Interval interval) const {
    double end = std::isfinite(interval.least) ? interval.least : interval.most;
    return trace.statement(where.statement).type.scalar == ScalarType::Int
               ? static_cast<Word>(end)
               : toWord(end);
  }
  bool moveTo(Site site, Word value);
  bool mayHaveMissedTrace(int64_t statement) const;
  void settle(bool isThorough);
  bool leavesQuickly(const UnvisitedValue &value);
  double logEvidenceFromAbove(Site site, Interval interval);
  double logEvidenceFromBelow(Switch where, Interval interval);
  double logLikelihood() const { return trace.logDensity().likelihood; }
  /// The power at which the likelihood no longer matters.
  double flatPower() const {
    return std::max(2 * tuning::negligibleShare /
                        (1 + std::fabs(logLikelihood())),
                    std::pow(tuning::leastPower, 6));
  }

  ChainState &chain;
  Trace &trace;
  Sampler &sampler;
  Snapshot start;
  /// The statement that was impossible at the other value.
  int64_t rejecter = -1;
  std::map<std::tuple<int64_t, int64_t, double>, double> homeEvidence;
};

} // namespace

/// Gives false if no trace with that value can be found.
bool Trial::moveTo(Site site, Word value) {
  auto setValue = [&] {
    ScopedValue setter(trace, value);
    Outcome outcome = chain.updateAndRedraw(
        site, std::vector<char>(trace.program.latents.size()));
    if (!trace.machine().isLenient)
      rejecter = outcome == Outcome::Impossible
                     ? trace.machine().lastRejection.statement
                     : -1;
    chain.settle(outcome == Outcome::Complete);
    return outcome == Outcome::Complete;
  };
  if (setValue())
    return true;
  const LatentLayout &layout = trace.program.latents[site.statement];
  bool mayNeedOthersToMove = !site.frames->parent || layout.changesStructure ||
                             layout.movesSupport ||
                             mayHaveMissedTrace(site.statement);
  return mayNeedOthersToMove &&
         repair(
             trace, setValue, [&](Site each) { return each == site; },
             2 * tuning::mostTries) &&
         trace.contains(site) && trace.valueOf(site) == value;
}

/// A search finds the ints that make a site possible, but may miss a narrow
/// range of reals. Reals can make it possible through its bounds or a
/// threshold.
bool Trial::mayHaveMissedTrace(int64_t statement) const {
  if (rejecter < 0)
    return false;
  const Statement &source = trace.statement(rejecter);
  bool isBounded = source.distribution &&
                   source.distribution->supportKind == SupportKind::Interval &&
                   hasMovingBounds(source);
  for (int64_t index = 0; index < std::ssize(trace.program.latents); ++index) {
    const Statement &cause = trace.statement(index);
    if (index != statement && trace.program.latents[index].canRun &&
        std::ranges::count(source.dependsOn, cause.factor) > 0 &&
        (cause.isThresholded ||
         (isBounded && cause.type.scalar == ScalarType::Real)))
      return true;
  }
  return false;
}

void Trial::settle(bool isThorough) {
  Sampler held = samplerForHold(/*usesNuts=*/isThorough);
  if (!isThorough) {
    // For as long as the density rises.
    double last = -infinity;
    for (int64_t done = 0;
         done < tuning::trialWarmUp && trace.logDensity().total() > last;) {
      last = trace.logDensity().total();
      for (int i = 0; i < tuning::rarely; ++i, ++done)
        held.sweep(chain, {.adaptationRate = tuning::earlyRate});
    }
    return;
  }
  held.beginWarmUp(chain);
  for (Timetable timetable(tuning::trialWarmUp); !timetable.isOver();) {
    held.sweep(chain, {.adaptationRate = timetable.adaptationRate()});
    if (std::optional<WindowEnd::Phase> phase = timetable.advance())
      held.endWindow(chain, *phase);
  }
}

bool Trial::leavesQuickly(const UnvisitedValue &value) {
  for (int draws = 1; draws * value.arrivalRate <= tuning::negligibleShare;
       ++draws) {
    for (int64_t i = 0; i < sampler.assigned().plan.sweepsPerDraw; ++i)
      sampler.sweep(chain, {});
    std::optional<Site> site = value.where.siteIn(trace);
    if (!site || !value.other.contains(numberAt(trace, *site)))
      return true;
  }
  return false;
}

/// A side of a threshold is given all of the prior's mass, which overstates it.
double Trial::logEvidenceFromAbove(Site site, Interval interval) {
  Sampler annealer = samplerForHold(/*usesNuts=*/false);
  chain.hold = {site, interval};
  double logEvidence = 0, power = 1;
  while (power > flatPower()) {
    logEvidence += power * (1 - tuning::annealingStep) * logLikelihood();
    annealer.sweep(chain, {power *= tuning::annealingStep, tuning::earlyRate});
  }
  chain.hold.reset();
  return logEvidence + power * logLikelihood() +
         (interval.isPoint() ? trace.logDensityOf(site) : 0);
}

double Trial::logEvidenceFromBelow(Switch where, Interval interval) {
  std::optional<Site> site;
  size_t tries = 0;
  while (!site || !interval.contains(numberAt(trace, *site))) {
    if (++tries > tuning::mostKeptDraws)
      return -infinity;
    int64_t count = 0;
    bool isPossible = tryExecuting(
        trace, [&](int64_t statement, const Parameters &given, const Text *) {
          return statement == where.statement && count++ == where.ordinal &&
                         interval.isPoint()
                     ? wordIn(where, interval)
                     : drawFromPrior(trace, statement, given);
        });
    site = isPossible ? where.siteIn(trace) : std::nullopt;
  }
  Sampler annealer = samplerForHold(/*usesNuts=*/false);
  chain.hold = {*site, interval};
  double power = flatPower();
  double logEvidence = (interval.isPoint() ? trace.logDensityOf(*site) : 0) -
                       std::log(tries) + power * logLikelihood();
  while (power < 1) {
    annealer.sweep(chain, {power, tuning::earlyRate});
    double next = std::min(power / tuning::annealingStep, 1.0);
    logEvidence += (next - std::exchange(power, next)) * logLikelihood();
  }
  chain.hold.reset();
  return logEvidence;
}

bool Trial::showsNoMass(const UnvisitedValue &value, bool isThorough) {
  hasArrived = false;
  if (value.timeThere > tuning::negligibleShare || !start.restore(trace))
    return false;
  Switch where = value.where;
  Site site = *where.siteIn(trace);
  if (!(hasArrived = moveTo(site, wordIn(where, value.other))))
    return !value.other.isPoint() || !mayHaveMissedTrace(where.statement);
  chain.hold = {site, value.other};
  settle(isThorough);
  chain.hold.reset();
  if (leavesQuickly(value))
    return true;
  if (trace.model.description.isImproper())
    return false;
  double logOther = logEvidenceFromAbove(*where.siteIn(trace), value.other);
  auto [home, isNew] = homeEvidence.try_emplace(
      {where.statement, where.ordinal, value.home.least});
  if (isNew)
    home->second = logEvidenceFromBelow(where, value.home);
  return logOther - home->second < std::log(tuning::negligibleShare);
}

static Diagnostic warnOf(const Description &description, int64_t statement) {
  const Statement &source = description.statements[statement];
  Diagnostic where = description.diagnose(source.place, "it is sampled here");
  return {{},
          concat("the chains have seldom or never crossed between the values "
                 "of '",
                 source.address.str(), "', so their shares may be far off"),
          {{where.place, where.message},
           {{},
            "each side may hold the other latents where no jump lands; fit "
            "each value alone with --observe, use priors nearer the data, or "
            "try --temperatures 24"}}};
}

std::vector<Diagnostic> tryUnvisitedValues(ChainState &chain, Sampler &sampler,
                                           std::vector<UnvisitedValue> values) {
  if (values.empty())
    return {};
  Trace &trace = chain.trace;
  // A few choices between models are always tried. Any other switch has little
  // to move, and as many are tried as a share of the run's work allows.
  auto rankOf = [&](const UnvisitedValue &value) {
    const LatentLayout &layout = trace.program.latents[value.where.statement];
    return layout.region == 0 ? 0 : layout.changesStructure ? 1 : 2;
  };
  std::ranges::sort(values, {}, rankOf);
  CostModel costs(trace);
  double allowance = tuning::negligibleShare * costs.workOn(chain);
  Trial trial(chain, sampler);
  std::set<int64_t> unsettled;
  int assuredCount = 0;
  for (const UnvisitedValue &value : values) {
    bool isAssured = rankOf(value) < 2 && assuredCount < tuning::rarely;
    if (unsettled.contains(value.where.statement) ||
        (!isAssured && allowance < 0 &&
         value.timeThere <= tuning::negligibleShare))
      continue;
    double before = costs.workOn(chain);
    try {
      if (!trial.showsNoMass(value, isAssured && rankOf(value) == 0))
        unsettled.insert(value.where.statement);
    } catch (const Error &) {
      // The model faults at the other value, which the run need not.
      trace.discard();
      chain.hold.reset();
      unsettled.insert(value.where.statement);
      break;
    }
    // A value that is impossible must not use up a trial.
    assuredCount += isAssured && trial.hasArrived;
    allowance -= isAssured ? 0 : costs.workOn(chain) - before;
  }
  std::vector<Diagnostic> warnings;
  for (int64_t statement : unsettled)
    warnings.push_back(warnOf(trace.model.description, statement));
  return warnings;
}

} // namespace ppl::runtime
