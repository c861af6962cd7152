#include "SwitchTrial.h"

#include "Kernels/SiteMoves.h"
#include "Start/Repair.h"
#include "State/ScopedCallback.h"
#include "State/Snapshot.h"
#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Support/Format.h"

#include <set>

namespace ppl::runtime {

/// A value with less of the posterior than this counts as having none.
constexpr double negligibleShare = 0.05;
/// Annealing changes the power of the likelihood by this factor in a sweep,
/// between 1 and where the tempered log likelihood is `flat`.
constexpr double annealingStep = 0.95, flat = 0.1;
constexpr int mostAnnealingSweeps = 2000;
/// The point of warm-up whose quick adaptation suits a target that moves.
constexpr double earlyWarmUp = 0.05;

namespace {

struct Setter : Context {
  Setter(Trace &trace, Word value) : trace(trace), value(value) {
    trace.setContext(this);
  }
  ~Setter() override { trace.setContext(nullptr); }
  Word visit(const SiteView &) override { return value; }

  Trace &trace;
  Word value;
};

/// Draws from the prior, except for one site.
class Forcer : public ScopedCallback {
public:
  Forcer(Trace &trace, Switch where, Word value)
      : ScopedCallback(trace), where(where), value(value) {}

  Word draw(int64_t statement, const Parameters &parameters,
            const Text *) override {
    if (statement == where.statement && count++ == where.ordinal)
      return value;
    return drawFromPrior(statement, parameters);
  }

private:
  Switch where;
  Word value;
  int64_t count = 0;
};

class Trial {
public:
  Trial(ChainState &chain, Sweeper &sweeper)
      : chain(chain), trace(chain.trace), sweeper(sweeper), start(trace) {}

  /// `settlingSweeps` are made at the other value.
  bool showsNoMass(const Doubt &doubt, int64_t settlingSweeps, bool isTuned);

  int64_t sweepCount = 0;

private:
  bool moveTo(Site site, Word value);
  bool leavesQuickly(const Doubt &doubt, Site site);
  double logEvidenceFromAbove(Site site);
  double logEvidenceFromBelow(Switch where, Word value);
  bool startFromPrior(Switch where, Word value);

  double logLikelihood() const { return trace.logDensity().likelihood; }
  double logPriorOf(Site site) const { return trace.logDensityOf(site); }
  void sweep(Sweeper &with, double power, double progress) {
    with.sweep(chain, power, progress);
    ++sweepCount;
  }

  ChainState &chain;
  Trace &trace;
  Sweeper &sweeper;

  Snapshot start;
  std::map<std::pair<int64_t, int64_t>, double> homeEvidence;
};

} // namespace

/// Gives false if no trace with that value can be found.
bool Trial::moveTo(Site site, Word value) {
  constexpr int64_t patience = 200'000;
  auto setValue = [&] {
    Setter setter(trace, value);
    Outcome outcome = chain.updateAndRedraw(
        site, std::vector<char>(trace.program.latents.size()));
    chain.settle(outcome == Outcome::Complete);
    return outcome == Outcome::Complete;
  };
  if (setValue())
    return true;
  const LatentLayout &layout = trace.program.latents[site.statement];
  bool mayNeedOthersToMove =
      !site.frames->parent || layout.changesStructure || layout.movesSupport;
  return mayNeedOthersToMove &&
         repair(
             trace, setValue, [&](Site each) { return each == site; },
             patience) &&
         trace.contains(site) && trace.valueOf(site) == value;
}

bool Trial::leavesQuickly(const Doubt &doubt, Site site) {
  for (int sweeps = 1; sweeps * doubt.arrivalRate <= negligibleShare;
       ++sweeps) {
    sweep(sweeper, 1, 1);
    if (!trace.contains(site) || trace.valueOf(site) != doubt.other)
      return true;
  }
  return false;
}

double Trial::logEvidenceFromAbove(Site site) {
  Sweeper annealer(trace, /*usesGradients=*/false);
  chain.held = {site, trace.valueOf(site)};
  double logEvidence = 0, power = 1;
  for (int i = 0; i < mostAnnealingSweeps &&
                  power * (1 + std::fabs(logLikelihood())) > flat;
       ++i) {
    logEvidence += power * (1 - annealingStep) * logLikelihood();
    sweep(annealer, power *= annealingStep, earlyWarmUp);
  }
  chain.held.reset();
  return logEvidence + power * logLikelihood() + logPriorOf(site);
}

bool Trial::startFromPrior(Switch where, Word value) {
  Forcer forcer(trace, where, value);
  try {
    return trace.restart() == Outcome::Complete && where.siteIn(trace);
  } catch (const Error &) {
    trace.discard();
    return false;
  }
}

double Trial::logEvidenceFromBelow(Switch where, Word value) {
  constexpr int mostTries = 1000;
  int tries = 1;
  while (!startFromPrior(where, value))
    if (++tries > mostTries)
      return -infinity;

  Site site = *where.siteIn(trace);
  Sweeper annealer(trace, /*usesGradients=*/false);
  chain.held = {site, value};
  double power = std::max(flat / (1 + std::fabs(logLikelihood())),
                          std::pow(annealingStep, mostAnnealingSweeps));
  double logEvidence =
      logPriorOf(site) - std::log(tries) + power * logLikelihood();
  while (power < 1) {
    sweep(annealer, power, earlyWarmUp);
    double next = std::min(power / annealingStep, 1.0);
    logEvidence += (next - std::exchange(power, next)) * logLikelihood();
  }
  chain.held.reset();
  return logEvidence;
}

bool Trial::showsNoMass(const Doubt &doubt, int64_t settlingSweeps,
                        bool isTuned) {
  if (doubt.timeThere > negligibleShare || !start.restore(trace))
    return false;
  Site site = *doubt.where.siteIn(trace);
  if (!moveTo(site, doubt.other))
    return true;

  chain.held = {site, doubt.other};
  if (isTuned) {
    Sweeper own(trace, /*usesGradients=*/true);
    for (int64_t i = 0; i < settlingSweeps; ++i)
      sweep(own, 1, asReal(i) / asReal(settlingSweeps));
  } else {
    for (int64_t i = 0; i < settlingSweeps; ++i)
      sweep(sweeper, 1, 1);
  }
  chain.held.reset();
  if (leavesQuickly(doubt, site))
    return true;

  if (trace.model.description.isImproper())
    return false;
  double logOther = logEvidenceFromAbove(site);
  auto [home, isNew] =
      homeEvidence.try_emplace({doubt.where.statement, doubt.where.ordinal});
  if (isNew)
    home->second = logEvidenceFromBelow(doubt.where, doubt.home);
  return logOther - home->second < std::log(negligibleShare);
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
            "each value alone with --observe, or use priors nearer the data"}}};
}

std::vector<Diagnostic> settleDoubts(ChainState &chain, Sweeper &sweeper,
                                     std::span<const Doubt> doubts,
                                     int64_t effort) {
  // A choice between models gets a warm-up of its own at the other value. An
  // int in a loop has little to move, and as many are tried as a share of the
  // run's sweeps allows.
  constexpr int64_t longSettling = 200, shortSettling = 16, mostLongTrials = 8;
  constexpr int64_t sweepsPerTrialSweep = 8;
  if (doubts.empty())
    return {};
  Trace &trace = chain.trace;
  std::vector<char> isModelChoice;
  for (const Doubt &doubt : doubts)
    isModelChoice.push_back(!doubt.where.siteIn(trace)->frames->parent);

  chain.stopVerifying();
  Trial trial(chain, sweeper);
  std::set<int64_t> unsettled;
  int64_t longTrials = 0, shortSweeps = 0;
  for (size_t index = 0; index < doubts.size(); ++index) {
    const Doubt &doubt = doubts[index];
    bool isLong = isModelChoice[index] && longTrials < mostLongTrials;
    bool isAffordable = isLong || shortSweeps * sweepsPerTrialSweep < effort;
    if (unsettled.contains(doubt.where.statement) ||
        (!isAffordable && doubt.timeThere <= negligibleShare))
      continue;
    int64_t before = trial.sweepCount;
    try {
      if (!trial.showsNoMass(doubt, isLong ? longSettling : shortSettling,
                             isLong))
        unsettled.insert(doubt.where.statement);
    } catch (const Error &) {
      // The model faults at the other value, which the run need not.
      trace.discard();
      chain.held.reset();
      unsettled.insert(doubt.where.statement);
      break;
    }
    // A value that is impossible takes no sweep, and must not use up a trial.
    longTrials += isLong && trial.sweepCount > before;
    shortSweeps += isLong ? 0 : trial.sweepCount - before + 1;
  }

  std::vector<Diagnostic> warnings;
  for (int64_t statement : unsettled)
    warnings.push_back(warnOf(trace.model.description, statement));
  return warnings;
}

} // namespace ppl::runtime
