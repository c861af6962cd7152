#include "Repair.h"

#include "State/Bijector.h"
#include "State/SiteProposal.h"
#include "State/Sites.h"
#include "State/Snapshot.h"

namespace ppl::runtime {

namespace {

/// Proposes values from the prior and from far beyond it.
class Explorer : public SiteProposal {
public:
  explicit Explorer(Trace &trace) : SiteProposal(trace) { mayLeaveEdge = true; }

  Word visit(const SiteView &site) override {
    const Distribution &prior = *site.distribution;
    Random &random = trace.random;
    bool isArray = prior.signature.result.rank > 0;
    uint64_t way = random.below(8);

    SiteView from = site;
    if (way < 5 && prior.isValid(site.parameters))
      from.value = *trace.draw(site.statement, prior, site.parameters, nullptr);
    else if (way > 5 && example && !isArray)
      from.value = *example;
    int64_t length = isArray ? fromWord<const Array *>(from.value)->length : 1;
    if (length == 0)
      return from.value;
    element = static_cast<int64_t>(random.below(length));
    partner = static_cast<int64_t>(random.below(length));
    // A fresh draw of a whole vector would undo the elements that are mended.
    // Another element stands in for the example.
    if (prior.supportKind == SupportKind::RealVector && way > 0) {
      Array *own = trace.scratch().copy(fromWord<const Array *>(site.value), 1);
      own->initialise(element, fromWord<const Array *>(from.value)
                                   ->real(way > 5 ? partner : element));
      from.value = toWord(own);
    }
    if (way < 3)
      return from.value;

    double widest =
        isContinuous(prior.supportKind)
            ? widestOctave
            : std::min(widestOctave, std::log2(tuning::longestIntStep));
    double octave = std::lerp(-std::log2(square(tuning::firstWidth)), widest,
                              random.uniform());
    offset = std::exp2(octave) * random.normal();
    return SiteProposal::visit(from);
  }

  /// The log to base 2 of the longest steps.
  double widestOctave = 0;
  /// A value that mended another site of the same statement.
  std::optional<Word> example;
};

class Search {
public:
  Search(Trace &trace, const std::function<bool(Site)> &isFixed)
      : trace(trace), isFixed(isFixed), explorer(trace),
        seed(trace.random.next()), examples(trace.program.latents.size()) {}

  bool run(int64_t patience) {
    while (trace.logDensity().total() < violationPenalty / 2) {
      if (workSinceProgress > asReal(patience) * tuning::workOfDensity)
        return false;
      sweep(/*isCalming=*/false);
      ++sweepsSinceProgress;
    }
    // The first value to be possible can lie absurdly far out.
    for (int i = 0; i < tuning::rarely; ++i)
      sweep(/*isCalming=*/true);
    return true;
  }

  /// For the trace to go on with.
  Random nextStream() { return Random(seed, ++proposals); }

private:
  void spend(double work) { workSinceProgress += work; }

  void sweep(bool isCalming) {
    // The steps grow a little faster than the sweeps that have not helped.
    explorer.widestOctave =
        std::max(explorer.widestOctave,
                 std::log2(tuning::firstWidth *
                           std::pow(asReal(sweepsSinceProgress + 1), 1.5)));
    spend(tuning::workOfLeapfrog);
    for (size_t statement = 0; statement < examples.size(); ++statement)
      trace.forEachSite(statement, [&](Site site) {
        if (trace.isObserved(site) || isFixed(site))
          return;
        int64_t tries = std::min(lengthOf(trace, site), tuning::mostElements);
        for (int64_t i = 0; i < tries; ++i)
          tryChange(site, isCalming);
      });
  }

  /// Each proposal has its own stream, as slices draw less than whole
  /// executions before they give up.
  Outcome propose(Site site) {
    // Far outside its prior, a count could ask for millions of sites.
    Random stream = nextStream();
    explorer.example = examples[site.statement];
    trace.boundOwnGain(trace.program.latents[site.statement].changesStructure
                           ? -10 * tuning::narrowestBand
                           : -INFINITY);
    try {
      trace.random = stream;
      if (Outcome outcome = trace.update(site); outcome != Outcome::Undiagnosed)
        return outcome;
      trace.discard();
      trace.random = stream;
      return trace.updateWholly(site);
    } catch (const Error &) {
      // Code that follows a broken constraint may rely on it.
      spend(tuning::workOfFault);
      return Outcome::Impossible;
    }
  }

  void tryChange(Site site, bool isCalming) {
    int64_t evaluations = trace.machine().evaluations;
    Outcome outcome = propose(site);
    const Machine &machine = trace.machine();
    spend(2 * tuning::workOfUpdate +
          tuning::workOfDensity * asReal(machine.evaluations - evaluations) +
          4 * asReal(machine.passLimit - machine.passesLeft));
    double gain =
        outcome == Outcome::Complete ? trace.densityChange().total() : NAN;
    bool isProgress = gain > -violationPenalty / 2;
    // A constraint on several sites may need them all to move, though no one
    // move mends it.
    bool wanders = gain > violationPenalty / 2 &&
                   sweepsSinceProgress >= tuning::fewestLooks &&
                   proposals % 3 == 0;
    if (!(isCalming ? gain > 0 : isProgress || wanders))
      return trace.discard();
    trace.accept();
    if (isProgress) {
      examples[site.statement] = trace.valueOf(site);
      workSinceProgress = 0;
      sweepsSinceProgress = 0;
    }
  }

  Trace &trace;
  const std::function<bool(Site)> &isFixed;
  Explorer explorer;
  uint64_t seed;
  uint64_t proposals = 0;
  double workSinceProgress = 0;
  int64_t sweepsSinceProgress = 0;
  /// By statement.
  std::vector<std::optional<Word>> examples;
};

/// Makes the trace lenient for a while.
class Leniency {
public:
  explicit Leniency(Trace &trace)
      : trace(trace), context(trace.setContext(nullptr)) {
    trace.setLenient(true);
  }
  ~Leniency() {
    trace.setLenient(false);
    trace.setContext(context);
    trace.boundOwnGain();
  }

private:
  Trace &trace;
  Context *context;
};

} // namespace

static std::optional<Snapshot>
searchLeniently(Trace &trace, const std::function<bool()> &breakTrace,
                const std::function<bool(Site)> &isFixed, int64_t patience) {
  Leniency leniency(trace);
  try {
    if (!breakTrace())
      return std::nullopt;
  } catch (const Error &) {
    trace.discard();
    return std::nullopt;
  }
  SamplingCallback *callback = trace.setCallback(nullptr);
  Search search(trace, isFixed);
  bool hasSucceeded = search.run(patience);
  trace.random = search.nextStream();
  trace.setCallback(callback);
  return hasSucceeded ? std::optional<Snapshot>(trace) : std::nullopt;
}

bool repair(Trace &trace, const std::function<bool()> &breakTrace,
            const std::function<bool(Site)> &isFixed, int64_t patience) {
  std::optional<Snapshot> values =
      searchLeniently(trace, breakTrace, isFixed, patience);
  return values && values->restore(trace);
}

} // namespace ppl::runtime
