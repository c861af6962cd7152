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

  /// Gives the statement that led to another structure, if that may have mass.
  std::optional<int64_t> findHeavyStructure(std::span<const int64_t> stuck,
                                            int64_t drawCount,
                                            double allowance);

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
  std::optional<std::pair<Site, Outcome>> proposeAt(int64_t statement);
  bool moveTo(Site site, Word value);
  bool mayHaveMissedTrace(int64_t statement) const;
  void settle(bool isThorough);
  void holdWithin(Site site, Interval interval) {
    chain.hold = [this, site, interval](int64_t) {
      return trace.contains(site) && interval.contains(numberAt(trace, site));
    };
  }
  bool leavesQuickly(double arrivalRate, const std::function<bool()> &hasLeft);
  // These two take the hold off at their end, and leave out the prior's odds.
  double annealToPrior();
  double annealFromPrior();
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

bool Trial::leavesQuickly(double arrivalRate,
                          const std::function<bool()> &hasLeft) {
  for (int draws = 1; draws * arrivalRate <= tuning::negligibleShare; ++draws) {
    for (int64_t i = 0; i < sampler.assigned().plan.sweepsPerDraw; ++i)
      sampler.sweep(chain, {});
    if (hasLeft())
      return true;
  }
  return false;
}

double Trial::annealToPrior() {
  Sampler annealer = samplerForHold(/*usesNuts=*/false);
  double logEvidence = 0, power = 1;
  while (power > flatPower()) {
    logEvidence += power * (1 - tuning::annealingStep) * logLikelihood();
    annealer.sweep(chain, {power *= tuning::annealingStep, tuning::earlyRate});
  }
  chain.hold = nullptr;
  return logEvidence + power * logLikelihood();
}

double Trial::annealFromPrior() {
  Sampler annealer = samplerForHold(/*usesNuts=*/false);
  double power = flatPower(), logEvidence = power * logLikelihood();
  while (power < 1) {
    annealer.sweep(chain, {power, tuning::earlyRate});
    double next = std::min(power / tuning::annealingStep, 1.0);
    logEvidence += (next - std::exchange(power, next)) * logLikelihood();
  }
  chain.hold = nullptr;
  return logEvidence;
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
  holdWithin(*site, interval);
  double logPrior = interval.isPoint() ? trace.logDensityOf(*site) : 0;
  return logPrior - std::log(tries) + annealFromPrior();
}

bool Trial::showsNoMass(const UnvisitedValue &value, bool isThorough) {
  hasArrived = false;
  if (value.timeThere > tuning::negligibleShare || !start.restore(trace))
    return false;
  Switch where = value.where;
  Site site = *where.siteIn(trace);
  if (!(hasArrived = moveTo(site, wordIn(where, value.other))))
    return !value.other.isPoint() || value.isAmongMany ||
           !mayHaveMissedTrace(where.statement);
  holdWithin(site, value.other);
  settle(isThorough);
  chain.hold = nullptr;
  if (leavesQuickly(value.arrivalRate, [&] {
        std::optional<Site> now = where.siteIn(trace);
        return !now || !value.other.contains(numberAt(trace, *now));
      }))
    return true;
  if (trace.model.description.isImproper())
    return false;
  holdWithin(site = *where.siteIn(trace), value.other);
  double logOther = annealToPrior();
  // A side of a threshold is given all of the prior's mass, which overstates
  // it.
  logOther += value.other.isPoint() ? trace.logDensityOf(site) : 0;
  auto [home, isNew] = homeEvidence.try_emplace(
      {where.statement, where.ordinal, value.home.least});
  if (isNew)
    home->second = logEvidenceFromBelow(where, value.home);
  return logOther - home->second < std::log(tuning::negligibleShare);
}

/// Opens an update from the prior, if the statement has a site to visit.
std::optional<std::pair<Site, Outcome>> Trial::proposeAt(int64_t statement) {
  std::vector<Site> sites = latentSitesOf(trace, statement);
  if (sites.empty() || priorOf(trace, statement).signature.isImproper)
    return std::nullopt;
  Site site = sites[trace.random.below(sites.size())];
  return std::pair(site, chain.update(site));
}

/// Proposals from the prior lead there, whatever the condition is made of. The
/// other structure is given all of the prior's mass.
std::optional<int64_t> Trial::findHeavyStructure(std::span<const int64_t> stuck,
                                                 int64_t drawCount,
                                                 double allowance) {
  start.restore(trace);
  CostModel costs(trace);
  allowance += costs.workOn(chain);
  std::optional<int64_t> way;
  Transition transition{{}, chain};
  for (size_t turn = 0; !way; ++turn) {
    if (costs.workOn(chain) + asReal(turn) * tuning::workOfUpdate > allowance)
      return std::nullopt;
    auto proposal = proposeAt(stuck[turn % stuck.size()]);
    if (!proposal)
      continue;
    auto [site, outcome] = *proposal;
    if (outcome == Outcome::Complete && trace.proposalChangesStructure())
      way = site.statement;
    transition.settleByMetropolis(site, way ? infinity
                                            : transition.gainOf(outcome) +
                                                  trace.proposalLogRatio());
  }
  auto holdStructure = [&] {
    chain.hold = [&](int64_t statement) {
      return !trace.proposalChangesStructure() ||
             std::ranges::count(stuck, statement) == 0;
    };
  };
  holdStructure();
  settle(/*isThorough=*/true);
  chain.hold = nullptr;
  chain.restructurings.clear();
  if (leavesQuickly(1 / asReal(drawCount), [&] {
        return std::ranges::any_of(stuck, [&](int64_t statement) {
          return chain.restructurings.contains(statement);
        });
      }))
    return std::nullopt;
  if (trace.model.description.isImproper())
    return way;
  holdStructure();
  double logOther = annealToPrior();
  start.restore(trace);
  holdStructure();
  annealToPrior();
  // The usual structure has as much of the prior as proposals stay in it.
  double stays = 1;
  for (size_t turn = 1; turn < tuning::mostKeptDraws; ++turn)
    if (proposeAt(*way)) {
      stays += !trace.proposalChangesStructure();
      chain.settle(/*isAccepted=*/false);
    }
  holdStructure();
  double logHome = std::log(stays / tuning::mostKeptDraws) + annealFromPrior();
  return logOther - logHome < std::log(tuning::negligibleShare) ? std::nullopt
                                                                : way;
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
                                           const SwitchWatch &watch,
                                           bool isTempered, int64_t drawCount) {
  std::vector<UnvisitedValue> values = watch.unvisitedValues(chain, isTempered);
  std::vector<int64_t> stuck =
      isTempered ? std::vector<int64_t>() : watch.stuckStatements(chain);
  if (values.empty() && stuck.empty())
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
  double assuredCount = 0;
  // The model may fault at the other value, which the run need not.
  auto attempt = [&](int64_t statement, auto test) {
    try {
      test();
    } catch (const Error &) {
      trace.discard();
      chain.hold = nullptr;
      unsettled.insert(statement);
    }
  };
  if (!stuck.empty())
    attempt(stuck.front(), [&] {
      if (std::optional<int64_t> way = trial.findHeavyStructure(
              stuck, drawCount, allowance + tuning::cheapWork))
        unsettled.insert(*way);
    });
  for (const UnvisitedValue &value : values) {
    bool isAssured = rankOf(value) < 2 && assuredCount < tuning::rarely;
    if (unsettled.contains(value.where.statement) ||
        (!isAssured && allowance < 0 &&
         value.timeThere <= tuning::negligibleShare))
      continue;
    double before = costs.workOn(chain);
    attempt(value.where.statement, [&] {
      if (!trial.showsNoMass(value, isAssured && rankOf(value) == 0 &&
                                        !value.isAmongMany))
        unsettled.insert(value.where.statement);
    });
    // A value that is impossible must not use up a trial, and a quick trial
    // uses only part of one.
    if (isAssured && trial.hasArrived)
      assuredCount += value.isAmongMany ? 0.25 : 1;
    allowance -= isAssured ? 0 : costs.workOn(chain) - before;
  }
  std::vector<Diagnostic> warnings;
  for (int64_t statement : unsettled)
    warnings.push_back(warnOf(trace.model.description, statement));
  return warnings;
}

} // namespace ppl::runtime
