// A trace that compiled slices update in place.

#ifndef PPL_RUNTIME_TRACE_TRACE_H
#define PPL_RUNTIME_TRACE_TRACE_H

#include "ppl/Runtime/Execution/Machine.h"
#include "ppl/Runtime/Trace/AddressTable.h"
#include "ppl/Runtime/Trace/ArrayPool.h"
#include "ppl/Runtime/Trace/AssignmentAudit.h"
#include "ppl/Runtime/Trace/ChangedElements.h"
#include "ppl/Runtime/Trace/Context.h"
#include "ppl/Runtime/Trace/UndoLog.h"

namespace ppl::runtime {

/// A log density, or a change in one, split so that it can be tempered.
struct LogDensity {
  double prior = 0;
  /// Of `observed=` statements and factors.
  double likelihood = 0;

  double total() const { return prior + likelihood; }
};

/// An update runs a slice, which writes the proposed trace over the current
/// one; `accept` or `discard` must follow. `change` leaves out latents that
/// were drawn or dropped, since their proposal densities cancel them.
class Trace : public Machine {
public:
  Trace(const BoundModel &model, const TraceProgram &program);

  /// Starts the counts of warnings for the draws that are kept.
  void endWarmUp();

  /// Replaces the trace with a new execution. After `Impossible` it is empty.
  Outcome restart();

  /// Proposes a new value for a latent site.
  Outcome update(Site site) {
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

  /// For the `blanket` flavour: the part of log p - log q that can change with
  /// the site. Nothing where the statement has no slice.
  std::optional<double> blanketOf(Site site) {
    TraceFunction slice = slices[site.statement];
    if (!slice)
      return std::nullopt;
    beginUpdate();
    slice(this, site.frames, site.pass);
    return change.prior;
  }

  void accept() {
    undo.forget();
    if (hasBookKeeping)
      finishAccepting();
  }
  void discard() {
    undo.undo();
    if (hasBookKeeping)
      finishDiscarding();
  }

  /// In an order that depends only on the accepted updates.
  const std::vector<Site> &latents() const { return latentSites; }
  size_t proposedLatentCount() const {
    return latentSites.size() + added.size() - removed.size();
  }
  bool proposalChangesStructure() const {
    return !added.empty() || !removed.empty();
  }

  /// The sum of the kept log densities, which unlike a running total of changes
  /// does not drift.
  LogDensity logDensity() const;

  /// Of its frames, which is most of its memory.
  size_t bytes() const;

  /// Calls `visit` with the sites of a latent statement in execution order. It
  /// may update the site that it is given.
  template <typename Visit>
  void forEachSite(int64_t statement, Visit visit) {
    if (program.latents[statement].canRun)
      walk(paths[statement], &frames.front(), 0, statement, visit);
  }

  /// Whether the execution still passes a site that it once had.
  bool contains(Site site) const;

  Slot &slot(Site site, SiteColumn column) const {
    return site.frames->at(site.pass, columns[site.statement] + column);
  }
  Word valueOf(Site site) const { return slot(site, ValueColumn).word; }
  bool isObserved(Site site) const {
    return slot(site, LatentIndexColumn).word < 0;
  }

  // What compiled code calls, through the entry points.

  Frames *openLoop(Frames &parent, int64_t pass, int64_t region);
  [[gnu::cold]] void grow(Frames &loop, int64_t count);
  /// Takes the sites of some passes of a region out of the trace.
  void drop(int64_t region, Frames &owner, int64_t begin, int64_t end);
  /// Handles a site that may be new, renamed, resized, visited or redrawn, and
  /// gives its value. Sets `valueChange`.
  Word place(Site site, bool isNew, const Text *address,
             const Parameters &parameters);
  void addLatent(Site site);
  /// As `place`, for an observation with a keyed address, before it is scored.
  void placeObservation(Site site, bool isNew, const Text *address);
  /// Counts the change in the visited site's own log density. Gives false, and
  /// ends the update, if that is out of bounds.
  bool admitGain(double gain) {
    change.prior += visitGain = gain;
    if (gain >= leastVisitGain && gain <= mostVisitGain) [[likely]]
      return true;
    outcome = Outcome::Refused;
    return false;
  }
  /// Ends the update after a loop whose log densities add up to `change`, which
  /// is not finite.
  [[gnu::cold]] void rejectSum(double change);

  /// Visits a site through the distribution table. Sets `valueChange`.
  Word visit(Site site, const Parameters &parameters);
  Word askContext(int64_t statement, Word old, Word a, Word b, Word c);
  [[noreturn]] void failOnProposal(int64_t statement,
                                   const Parameters &parameters) const;
  /// Replaces a kept array, and says which elements changed.
  int64_t storeArray(Word &place, const Array *array, unsigned rank);

  const TraceProgram &program;

  /// How many more sums of -inf to trace back to their site, in case rounding
  /// was the cause. Each costs a whole execution.
  int64_t diagnosesLeft = 0;
  LogDensity change;
  /// Log of the reverse proposal's density over the forward one's.
  double logProposalRatio = 0;
  double visitGain = 0;
  double leastVisitGain = -INFINITY;
  double mostVisitGain = INFINITY;
  /// The running sum of a loop of observations.
  double loopSum = 0;
  int64_t valueChange = noElement;
  UndoLog undo;
  ChangedElements changedElements;
  /// The site to visit, for functions that start before it.
  Site target;
  /// By statement: whether to redraw. Null in an ordinary update.
  const char *redrawn = nullptr;
  /// Whether the update has passed its visit.
  bool hasVisited = false;
  Parameters proposalParameters = {};
  Context *context = nullptr;
  Drawer *drawer = nullptr;
  /// The site that the drawer is being asked about.
  Site drawnSite;
  /// For the `blanket` flavour: log q by latent index.
  const double *logVariational = nullptr;
  AssignmentAudit audit;
  bool isAuditing = true;

private:
  void beginUpdate() {
    outcome = Outcome::Complete;
    change = {};
    logProposalRatio = 0;
    passesLeft = passLimit;
    arena.rewind(0);
    changedElements.clear();
  }
  Outcome endUpdate() {
    if (hasKeyedWork && outcome == Outcome::Complete)
      settleAddresses();
    return outcome;
  }
  void allowDiagnoses();
  void executeWithVisit(Site site);
  [[gnu::cold]] void diagnose(Site site);
  void settleAddresses();
  void finishAccepting();
  void finishDiscarding();
  void endBookKeeping(bool isAccepted);

  void release(Site site, int64_t column);
  std::optional<Holding> claim(Site site, const Text *address,
                               const Parameters &parameters);
  Word create(Site site, const Text *address, const Parameters &parameters);
  std::optional<Word> drawAnew(Site site, const Text *address,
                               const Parameters &parameters);
  bool hasShape(int64_t statement, const Parameters &parameters,
                Word value) const;
  bool mustRedraw(Site site) const {
    return redrawn && hasVisited && redrawn[site.statement];
  }
  void setValue(Site site, Word value);
  double setLogDensity(Site site, const Parameters &parameters,
                       const Text *address);
  void addLogDensity(int64_t region, const Frames &owner, int64_t begin,
                     int64_t end, LogDensity &sum) const;

  /// The frames and passes of a child region within one pass of its parent.
  struct Extent {
    Frames *frames;
    int64_t begin;
    int64_t end;
  };
  static Extent extentOf(const Region &child, const Frames &owner,
                         int64_t pass) {
    Word word = owner.at(pass, child.column).word;
    if (child.kind == Region::Kind::Loop)
      return {fromWord<Frames *>(word), 0,
              fromWord<Frames *>(word)->count.word};
    bool isTaken = (word != 0) == (child.kind == Region::Kind::Then);
    return {const_cast<Frames *>(&owner), pass, pass + isTaken};
  }

  template <typename Visit>
  void walk(std::span<const int64_t> path, Frames *owner, int64_t pass,
            int64_t statement, Visit &visit) {
    if (path.empty()) {
      visit(Site{owner, static_cast<uint32_t>(pass),
                 static_cast<int32_t>(statement)});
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

  bool hasBookKeeping = false;
  bool hasKeyedWork = false;
  /// By statement.
  std::vector<TraceFunction> slices;
  std::vector<int64_t> columns;
  /// By statement: the regions from the top level down to it.
  std::vector<std::vector<int64_t>> paths;
  /// The top level's come first.
  std::deque<Frames> frames;
  std::vector<Site> latentSites;
  std::vector<Site> added;
  /// Sites that took over a latent from another.
  std::vector<Site> moved;
  /// Indices into `latentSites`.
  std::vector<int64_t> removed;
  ArrayPool arrays;
  AddressTable addresses;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_TRACE_H
