// A trace that compiled slices update in place.

#ifndef PPL_RUNTIME_TRACE_TRACE_H
#define PPL_RUNTIME_TRACE_TRACE_H

#include "ppl/Runtime/Trace/CallWalk.h"
#include "ppl/Runtime/Trace/TraceMachine.h"

namespace ppl::runtime {

/// An update runs a slice, which writes the proposed trace over the current
/// one; `accept` or `discard` must follow.
class Trace : private TraceMachine {
public:
  Trace(const BoundModel &model, const TraceProgram &program);

  // What it is a trace of.

  using TraceMachine::model;
  using TraceMachine::program;
  using TraceMachine::statement;

  // Its sites.

  /// In an order that depends only on the accepted updates.
  const std::vector<Site> &latents() const { return latentSites; }
  /// Calls `visit` with the sites of a latent statement in execution order. It
  /// may update the site that it is given.
  template <typename Visit>
  void forEachSite(int64_t statement, Visit visit) {
    if (!program.latents[statement].canRun)
      return;
    if (!isInRecursion(statement))
      return walk(paths[statement], &frames.front(), 0, statement, visit);
    CallWalk calls(program, routes[statement], frames.front(), statement);
    while (std::optional<Site> site = calls.next())
      visit(*site);
  }

  bool isInRecursion(int64_t statement) const {
    return !routes[statement].empty();
  }
  /// Whether the execution still passes a site that it once had.
  bool contains(Site site) const;
  using TraceMachine::isObserved;
  using TraceMachine::valueOf;
  double logDensityOf(Site site) const {
    return realIn(slot(site, LogDensityColumn));
  }
  bool isListed(Site site) const;
  /// Starts to load a site that is soon to be updated.
  void prefetch(Site site) const {
    __builtin_prefetch(&slot(site, ValueColumn));
    __builtin_prefetch(&slot(site, LogDensityColumn));
  }

  /// The sum of the kept log densities, which unlike a running total of changes
  /// does not drift.
  LogDensity logDensity() const;

  // Updates.

  /// Replaces the trace with a new execution. After `Impossible` it is empty.
  Outcome restart();
  /// Proposes a new value for a latent site.
  [[gnu::always_inline]] Outcome update(Site site) {
    beginUpdate();
    if (TraceFunction slice = slices[site.statement]) [[likely]]
      slice(this, site.frames, site.pass);
    else
      executeWithVisit(site);
    if (outcome == Outcome::Undiagnosed && !isLenient) [[unlikely]]
      diagnose(site);
    return endUpdate();
  }
  /// As `update`, by executing the whole program.
  Outcome updateWholly(Site site);
  /// As `update`, and later sites of the marked statements are drawn anew.
  Outcome updateAndRedraw(Site site, const std::vector<char> &statements);
  /// Gives several latents new values, none of which changes the structure.
  Outcome updateTogether(std::span<const Site> sites,
                         std::span<const Word> values);

  /// Asks the callback for the value of each site of the marked statements,
  /// none of which changes the structure. The change in density then means
  /// nothing.
  Outcome replaceValues(const std::vector<char> &statements);

  /// Of the open update. It leaves out latents that were drawn or dropped,
  /// since their proposal densities cancel them.
  const LogDensity &densityChange() const { return change; }
  /// Log of the reverse proposal's density over the forward one's.
  double proposalLogRatio() const { return logProposalRatio; }
  /// The change in the visited site's own log density.
  double ownGain() const { return visitGain; }
  using TraceMachine::proposedLatentCount;
  bool proposalChangesStructure() const {
    return addedCount != 0 || !removed.empty();
  }

  [[gnu::always_inline]] void accept() {
    ++acceptedCount;
    undo.forget();
    if (hasBookKeeping | arrays.hasPendingWork())
      finishAccepting();
  }
  [[gnu::always_inline]] void discard() {
    undo.undo();
    if (hasBookKeeping | arrays.hasPendingWork())
      finishDiscarding();
  }

  /// For the `blanket` flavour: the part of log p - log q that can change with
  /// the site, given log q by latent. Nothing where the statement has no slice.
  std::optional<double> blanketOf(Site site, std::span<const double> logQ) {
    TraceFunction slice = slices[site.statement];
    if (!slice)
      return std::nullopt;
    beginUpdate();
    logVariational = logQ.data();
    slice(this, site.frames, site.pass);
    return change.prior;
  }

  // How a method takes part in updates. Each setter gives the old setting.

  using TraceMachine::draw;
  using TraceMachine::random;
  /// Memory for proposed arrays, which lasts until the next update.
  Arena &scratch() { return arena; }

  Context *setContext(Context *next) { return std::exchange(context, next); }
  bool hasContext() const { return context != nullptr; }
  SamplingCallback *setCallback(SamplingCallback *next) {
    return std::exchange(callback, next);
  }
  Site siteBeingDrawn() const { return drawnSite; }
  /// By statement: whether the callback is told addresses.
  std::vector<char> setWantedAddresses(std::vector<char> statements) {
    return std::exchange(wantsAddress, std::move(statements));
  }
  using TraceMachine::wantAllAddresses;
  /// Refuses updates whose `ownGain` is outside these, before they run on.
  void boundOwnGain(double least = -INFINITY, double most = INFINITY) {
    leastVisitGain = least;
    mostVisitGain = most;
    visitGain = 0;
  }
  /// A lenient trace goes on past impossible sites, with a penalty for each.
  void setLenient(bool lenient);

  // Counts and warnings.

  const Machine &machine() const { return *this; }
  using TraceMachine::excused;
  using TraceMachine::excusedCount;
  using TraceMachine::placedCount;
  /// Of the memory that the last update took for its arrays.
  int64_t scratchBytes() const { return arena.position(); }
  /// Takes the evaluations since the count was `count` out of it.
  void rewindEvaluations(int64_t count) { evaluations = count; }
  /// Starts the counts of warnings for the draws that are kept.
  void endWarmUp();
  /// It differs whenever the trace may.
  int64_t version() const { return acceptedCount; }
  /// Of its frames, which is most of its memory.
  size_t bytes() const;

private:
  void beginUpdate() {
    outcome = Outcome::Complete;
    change = {};
    logProposalRatio = 0;
    passesLeft = passLimit;
    arena.rewind(0);
    changedElements.clear();
    readers.clear();
  }
  Outcome endUpdate() {
    if (hasKeyedWork && outcome == Outcome::Complete)
      settleAddresses();
    return outcome;
  }
  void allowDiagnoses();
  void executeWithVisit(Site site);
  [[gnu::cold]] void diagnose(Site site);
  void finishAccepting();
  void finishDiscarding();
  void endBookKeeping(bool isAccepted);
  /// Leaves the calls that it meets in `calls`.
  void addLogDensity(int64_t region, const Frames &owner, int64_t begin,
                     int64_t end, LogDensity &sum,
                     std::vector<const Frames *> &calls) const;

  template <typename Visit>
  void walk(std::span<const int64_t> path, Frames *owner, int64_t pass,
            int64_t statement, Visit &visit) {
    if (path.empty()) {
      visit(Site::at(statement, *owner, pass));
      return;
    }
    const Region &child = program.regions[path.front()];
    // A visit may change how many passes follow it.
    for (int64_t step = 0;; ++step) {
      Extent extent = extentOf(child, *owner, pass);
      if (extent.begin + step >= extent.end)
        return;
      walk(path.subspan(1), extent.frames, extent.begin + step, statement,
           visit);
    }
  }

  /// By statement.
  std::vector<TraceFunction> slices;
  /// By statement: the regions from the top level down to it.
  std::vector<std::vector<int64_t>> paths;
  /// By statement.
  std::vector<CallWalk::Routes> routes;
  int64_t acceptedCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_TRACE_H
