// The state that slices run with.

#ifndef PPL_RUNTIME_TRACE_TRACEMACHINE_H
#define PPL_RUNTIME_TRACE_TRACEMACHINE_H

#include "ppl/Runtime/Execution/Machine.h"
#include "ppl/Runtime/Trace/AddressTable.h"
#include "ppl/Runtime/Trace/AssignmentAudit.h"
#include "ppl/Runtime/Trace/Context.h"
#include "ppl/Runtime/Trace/KeptArrays.h"
#include "ppl/Runtime/Trace/Readers.h"

#include <deque>

namespace ppl::runtime {

/// A log density, or a change in one, split so that it can be tempered.
struct LogDensity {
  double prior = 0;
  /// Of observations, however they are given, and of factors.
  double likelihood = 0;

  double total() const { return prior + likelihood; }
};

/// What is public here is for the entry points, which compiled code inlines.
/// Inference methods see a `Trace`, which hides it.
class TraceMachine : public Machine {
public:
  TraceMachine(const BoundModel &model, const TraceProgram &program);

  Slot &slot(Site site, SiteColumn column) const {
    return site.frames->at(site.pass, columns[site.statement] + column);
  }
  Word valueOf(Site site) const { return slot(site, ValueColumn).word; }
  bool isObserved(Site site) const {
    return slot(site, LatentIndexColumn).word < 0;
  }
  size_t proposedLatentCount() const {
    return latentSites.size() + addedCount - removed.size();
  }

  Frames *openLoop(Frames &parent, int64_t pass, int64_t region);
  [[gnu::cold]] void grow(Frames &loop, int64_t count);
  /// Makes the frame of a call, whose region is a function or a call.
  Frames *openCall(Frames &from, int64_t pass, int64_t region);
  /// Names the site to visit, and marks the calls that lead to it.
  void seek(Site site);
  /// Takes the sites of some passes of a region out of the trace.
  void drop(int64_t region, Frames &owner, int64_t begin, int64_t end);

  /// Handles a site that may be new, renamed, resized, visited or redrawn, and
  /// gives its value. Sets `valueChange`.
  Word place(Site site, bool isNew, const Text *address,
             const Parameters &parameters);
  void addLatent(Site site) {
    if (addedCount == addedRoom) [[unlikely]]
      makeRoomToAdd(site.statement);
    Site &entry = added[addedCount++];
    entry.frames = site.frames;
    entry.pass = site.pass;
    entry.statement = site.statement;
    hasBookKeeping = true;
  }
  /// As `place`, for an observation with a keyed address, before it is scored.
  void placeObservation(Site site, bool isNew, const Text *address);

  /// Counts the change in the visited site's own log density, and ends the
  /// update if that is out of bounds.
  void admitGain(double gain) {
    change.prior += visitGain = gain;
    if (!(gain >= leastVisitGain && gain <= mostVisitGain)) [[unlikely]]
      outcome = Outcome::Refused;
  }
  /// Ends the update after a loop whose log densities add up to `sum`, which is
  /// not finite.
  [[gnu::cold]] void rejectSum(double sum);
  /// Visits a site through the distribution table. Sets `valueChange`.
  Word visit(Site site, const Parameters &parameters);
  Word askContext(int64_t statement, Word old, PPL_PARAMETER_WORDS);
  [[noreturn]] void failOnProposal(int64_t statement,
                                   const Parameters &parameters) const;

  const TraceProgram &program;
  /// It leaves out latents that were drawn or dropped, since their proposal
  /// densities cancel them.
  LogDensity change;
  /// Log of the reverse proposal's density over the forward one's.
  double logProposalRatio = 0;
  int64_t valueChange = noElement;
  UndoLog undo;
  ChangedElements changedElements;
  KeptArrays arrays{undo, changedElements};
  Readers readers;

  /// The site to visit, for functions that start before it.
  Site target;
  int64_t searchCount = 0;
  /// By statement: whether to redraw, which spares sites with a flat prior.
  /// Null in an ordinary update.
  const char *redrawn = nullptr;
  /// The callback is asked about every site of those statements, even an
  /// observed one.
  bool isReplacing = false;
  Parameters proposalParameters = {};
  Context *context = nullptr;
  SamplingCallback *callback = nullptr;
  /// For the `blanket` flavour: log q by latent index.
  const double *logVariational = nullptr;
  AssignmentAudit audit;
  bool isAuditing = true;
  /// Some sites of latent statements may be observed by address.
  bool hasObservedAddresses = false;
  /// The calls of `place`, each of which costs several densities.
  int64_t placedCount = 0;

protected:
  void setValue(Site site, Word value);
  /// Finds the addresses that were dropped, and those that are used twice.
  void settleAddresses();

  double visitGain = 0;
  double leastVisitGain = -INFINITY;
  double mostVisitGain = INFINITY;
  /// Whether the update has passed its visit.
  bool hasVisited = false;
  /// The site that the callback is being asked about.
  Site drawnSite;
  /// How many more sums of -inf to trace back to their site, in case rounding
  /// was the cause. Each costs a whole execution.
  int64_t diagnosesLeft = 0;
  bool hasBookKeeping = false;
  bool hasKeyedWork = false;

  /// The top level's come first.
  std::deque<Frames> frames;
  std::deque<CallFrames> callFrames;
  std::vector<Site> latentSites;
  /// The first `addedCount` are in use. Up to `addedRoom`, one more needs
  /// neither memory nor a look at the limit on sites.
  std::vector<Site> added;
  size_t addedCount = 0;
  size_t addedRoom = 0;
  /// Sites that took over a latent from another.
  std::vector<Site> moved;
  /// Indices into `latentSites`.
  std::vector<int64_t> removed;
  AddressTable addresses;

private:
  [[gnu::cold]] void makeRoomToAdd(int64_t statement);
  void release(Site site, int64_t column);
  /// Leaves the calls that it meets in `droppedCalls`.
  void dropUpToCalls(int64_t region, Frames &owner, int64_t begin, int64_t end);
  std::optional<Holding> claim(Site site, const Text *address,
                               const Parameters &parameters);
  Word create(Site site, const Text *address, const Parameters &parameters);
  std::optional<Word> drawAnew(Site site, const Text *address,
                               const Parameters &parameters);
  bool hasShape(int64_t statement, const Parameters &parameters,
                Word value) const;
  bool mustRedraw(Site site) const {
    return redrawn && hasVisited && redrawn[site.statement] &&
           !statement(site.statement).distribution->signature.isImproper;
  }
  double setLogDensity(Site site, const Parameters &parameters,
                       const Text *address);

  /// By statement.
  std::vector<int64_t> columns;
  bool hasClasses;
  std::vector<Frames *> droppedCalls;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_TRACEMACHINE_H
