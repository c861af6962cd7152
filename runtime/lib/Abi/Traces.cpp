// Entry points that read and write a trace.

#include "ppl/Runtime/Trace/TraceMachine.h"

using namespace ppl::runtime;

/// The order of a sum is free, which lets a loop of scores vectorise.
static void accumulate(double &sum, double term) {
#pragma clang fp reassociate(on)
  sum += term;
}

/// Adds to the prior or the likelihood. A site of a latent statement belongs to
/// the likelihood if it is observed by address.
static void addChange(TraceMachine &trace, Frames &frames, int64_t pass,
                      int64_t column, bool isLatent, double change) {
  if (!isLatent)
    return accumulate(trace.change.likelihood, change);
  bool isObserved = frames.at(pass, column + LatentIndexColumn).word < 0;
  accumulate(trace.change.prior, isObserved ? 0 : change);
  accumulate(trace.change.likelihood, isObserved ? change : 0);
}

extern "C" {

// Frames.

Frames *ppl_outer_frames(TraceMachine &, Frames &frames) {
  return frames.parent;
}

int64_t ppl_outer_pass(TraceMachine &, Frames &frames) {
  return frames.parentPass;
}

int64_t ppl_passes(TraceMachine &, Frames &frames) { return frames.count.word; }

Word ppl_load(TraceMachine &, Frames &frames, int64_t pass, int64_t column) {
  return frames.at(pass, column).word;
}

bool ppl_store(TraceMachine &trace, Frames &frames, int64_t pass,
               int64_t column, Word word) {
  Slot &slot = frames.at(pass, column);
  bool differs = slot.word != word;
  trace.undo.write(slot, word);
  return differs;
}

bool ppl_store_saved(TraceMachine &, Frames &frames, int64_t pass,
                     int64_t column, Word word) {
  Slot &slot = frames.at(pass, column);
  bool differs = slot.word != word;
  slot.word = word;
  return differs;
}

void ppl_save_column(TraceMachine &trace, Frames &frames, int64_t column) {
  trace.undo.saveColumn(frames, column);
}

Frames *ppl_open_loop(TraceMachine &trace, Frames &frames, int64_t pass,
                      int64_t column, int64_t region) {
  if (Word known = frames.at(pass, column).word) [[likely]]
    return fromWord<Frames *>(known);
  return trace.openLoop(frames, pass, region);
}

Frames *ppl_open_call(TraceMachine &trace, Frames &frames, int64_t pass,
                      int64_t column, int64_t region) {
  if (Word known = frames.at(pass, column).word) [[likely]]
    return fromWord<Frames *>(known);
  return trace.openCall(frames, pass, region);
}

Frames *ppl_caller(TraceMachine &, Frames &call) {
  return static_cast<CallFrames &>(call).caller;
}

bool ppl_leads_to_sought(TraceMachine &trace, Frames &call) {
  return static_cast<CallFrames &>(call).lastSearch == trace.searchCount;
}

void ppl_reserve(TraceMachine &trace, Frames &frames, int64_t count) {
  if (count > frames.capacity) [[unlikely]]
    trace.grow(frames, count);
}

void ppl_resize(TraceMachine &trace, Frames &frames, int64_t oldCount,
                int64_t count) {
  ppl_reserve(trace, frames, count);
  if (count < oldCount)
    trace.drop(frames.region, frames, count, oldCount);
  if (count != frames.count.word)
    trace.undo.write(frames.count, count);
}

/// Whether the arm is one that the old trace did not take.
bool ppl_choose_arm(TraceMachine &trace, Frames &frames, int64_t pass,
                    int64_t column, int64_t thenRegion, bool condition,
                    bool isNew) {
  Slot &slot = frames.at(pass, column);
  if (!isNew) {
    if (slot.word == condition)
      return false;
    trace.drop(thenRegion + condition, frames, pass, pass + 1);
  }
  trace.undo.write(slot, condition);
  return true;
}

// Sites.

void ppl_seek(TraceMachine &trace, int64_t statement, Frames &frames,
              int64_t pass) {
  trace.seek(Site::at(statement, frames, pass));
}

bool ppl_is_sought(TraceMachine &trace, int64_t statement, Frames &frames,
                   int64_t pass, bool isAlone) {
  bool isTarget = trace.target == Site::at(statement, frames, pass);
  if (isAlone)
    return isTarget && !trace.redrawn;
  return __builtin_expect(
      isTarget || (trace.redrawn && trace.redrawn[statement]), 0);
}

bool ppl_holds_sought(TraceMachine &trace, int64_t statement, Frames &frames) {
  return trace.target.frames == &frames ||
         (trace.redrawn && trace.redrawn[statement]);
}

bool ppl_is_renamed(TraceMachine &, Frames &frames, int64_t pass,
                    int64_t column, const Text *address) {
  return frames.at(pass, column + AddressColumn).word != toWord(address);
}

void ppl_set_proposal(TraceMachine &trace, PPL_PARAMETER_WORDS) {
  trace.proposalParameters = {PPL_PARAMETERS};
}

void ppl_place(TraceMachine &trace, int64_t statement, Frames &frames,
               int64_t pass, bool isNew, const Text *address,
               PPL_PARAMETER_WORDS) {
  trace.place(Site::at(statement, frames, pass), isNew, address,
              {PPL_PARAMETERS});
}

void ppl_claim(TraceMachine &trace, int64_t statement, Frames &frames,
               int64_t pass, bool isNew, const Text *address) {
  trace.placeObservation(Site::at(statement, frames, pass), isNew, address);
}

int64_t ppl_site_change(TraceMachine &trace) { return trace.valueChange; }

void ppl_keep_score(TraceMachine &trace, Frames &frames, int64_t pass,
                    int64_t column, double logDensity, bool isLatent,
                    bool isNew) {
  Slot &slot = frames.at(pass, column);
  double change = logDensity - (isNew ? 0 : realIn(slot));
  if (isLatent && trace.hasObservedAddresses) [[unlikely]]
    addChange(trace, frames, pass, column, isLatent, change);
  else
    (isLatent ? trace.change.prior : trace.change.likelihood) += change;
  trace.undo.write(slot, toWord(logDensity));
}

void ppl_keep_saved_score(TraceMachine &trace, Frames &frames, int64_t pass,
                          int64_t column, double logDensity, bool isLatent) {
  Slot &slot = frames.at(pass, column);
  addChange(trace, frames, pass, column, isLatent, logDensity - realIn(slot));
  slot.word = toWord(logDensity);
}

/// A lenient execution counts a loop's impossible sites as one, since a loop
/// that checks only its sum cannot tell how many there are.
double ppl_settle_sum(TraceMachine &trace, double sum) {
  if (!(sum > violationPenalty) && trace.isLenient) [[unlikely]]
    return violationPenalty;
  return sum;
}

bool ppl_is_lenient(TraceMachine &trace) { return trace.isLenient; }

bool ppl_scores_are_finite(TraceMachine &trace) {
  return std::isfinite(trace.change.total());
}

void ppl_check_scores(TraceMachine &trace) {
  double change = trace.change.total();
  if (!std::isfinite(change)) [[unlikely]]
    trace.rejectSum(change);
}

void ppl_add_to_signal(TraceMachine &trace, Frames &frames, int64_t pass,
                       int64_t column, bool isRedrawn) {
  trace.change.prior += realIn(frames.at(pass, column));
  if (!isRedrawn)
    return;
  if (int64_t index = frames.at(pass, column + LatentIndexColumn).word;
      index >= 0)
    trace.change.prior -= trace.logVariational[index];
}

} // extern "C"
