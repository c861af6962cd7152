// Entry points that read and write a trace.

#include "ppl/Runtime/Trace/Trace.h"

using namespace ppl::runtime;

/// The order of a sum is free, which lets a loop of scores vectorise.
static void accumulate(double &sum, double term) {
#pragma clang fp reassociate(on)
  sum += term;
}

static double &partOf(LogDensity &logDensity, bool isLatent) {
  return isLatent ? logDensity.prior : logDensity.likelihood;
}

extern "C" {

// Frames.

Frames *ppl_outer_frames(Trace &, Frames &frames) { return frames.parent; }

int64_t ppl_outer_pass(Trace &, Frames &frames) { return frames.parentPass; }

int64_t ppl_count(Trace &, Frames &frames) { return frames.count.word; }

Word ppl_load(Trace &, Frames &frames, int64_t pass, int64_t column) {
  return frames.at(pass, column).word;
}

bool ppl_store(Trace &trace, Frames &frames, int64_t pass, int64_t column,
               Word word) {
  Slot &slot = frames.at(pass, column);
  bool differs = slot.word != word;
  trace.undo.write(slot, word);
  return differs;
}

bool ppl_store_saved(Trace &, Frames &frames, int64_t pass, int64_t column,
                     Word word) {
  Slot &slot = frames.at(pass, column);
  bool differs = slot.word != word;
  slot.word = word;
  return differs;
}

int64_t ppl_store_array(Trace &trace, Frames &frames, int64_t pass,
                        int64_t column, const Array *array, int64_t rank) {
  return trace.storeArray(frames.at(pass, column).word, array, rank);
}

void ppl_save_column(Trace &trace, Frames &frames, int64_t column) {
  trace.undo.saveColumn(frames, column);
}

Frames *ppl_open_loop(Trace &trace, Frames &frames, int64_t pass,
                      int64_t column, int64_t region) {
  if (Word known = frames.at(pass, column).word) [[likely]]
    return fromWord<Frames *>(known);
  return trace.openLoop(frames, pass, region);
}

void ppl_reserve(Trace &trace, Frames &frames, int64_t count) {
  if (count > frames.capacity) [[unlikely]]
    trace.grow(frames, count);
}

void ppl_resize(Trace &trace, Frames &frames, int64_t oldCount, int64_t count) {
  ppl_reserve(trace, frames, count);
  if (count < oldCount)
    trace.drop(frames.region, frames, count, oldCount);
  if (count != frames.count.word)
    trace.undo.write(frames.count, count);
}

/// Whether the arm is one that the old trace did not take.
bool ppl_choose_arm(Trace &trace, Frames &frames, int64_t pass, int64_t column,
                    int64_t thenRegion, bool condition, bool isNew) {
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

void ppl_seek(Trace &trace, int64_t statement, Frames &frames, int64_t pass) {
  trace.target = Site::at(statement, frames, pass);
}

bool ppl_is_sought(Trace &trace, int64_t statement, Frames &frames,
                   int64_t pass) {
  return __builtin_expect(trace.target == Site::at(statement, frames, pass) ||
                              (trace.redrawn && trace.redrawn[statement]),
                          0);
}

bool ppl_holds_sought(Trace &trace, int64_t statement, Frames &frames) {
  return trace.target.frames == &frames ||
         (trace.redrawn && trace.redrawn[statement]);
}

bool ppl_is_renamed(Trace &, Frames &frames, int64_t pass, int64_t column,
                    const Text *address) {
  return frames.at(pass, column + AddressColumn).word != toWord(address);
}

void ppl_set_proposal(Trace &trace, Word a, Word b, Word c) {
  trace.proposalParameters = {a, b, c};
}

void ppl_place(Trace &trace, int64_t statement, Frames &frames, int64_t pass,
               bool isNew, const Text *address, Word a, Word b, Word c) {
  trace.place(Site::at(statement, frames, pass), isNew, address, {a, b, c});
}

void ppl_place_observation(Trace &trace, int64_t statement, Frames &frames,
                           int64_t pass, bool isNew, const Text *address) {
  trace.placeObservation(Site::at(statement, frames, pass), isNew, address);
}

int64_t ppl_value_change(Trace &trace) { return trace.valueChange; }

void ppl_rescore(Trace &trace, Frames &frames, int64_t pass, int64_t column,
                 double logDensity, bool isLatent, bool isNew) {
  Slot &slot = frames.at(pass, column);
  partOf(trace.change, isLatent) += logDensity - (isNew ? 0 : realIn(slot));
  trace.undo.write(slot, toWord(logDensity));
}

void ppl_rescore_saved(Trace &trace, Frames &frames, int64_t pass,
                       int64_t column, double logDensity, bool isLatent) {
  Slot &slot = frames.at(pass, column);
  accumulate(partOf(trace.change, isLatent), logDensity - realIn(slot));
  slot.word = toWord(logDensity);
}

void ppl_start_sum(Trace &trace) { trace.loopSum = 0; }

void ppl_add_to_sum(Trace &trace, double term) {
  accumulate(trace.loopSum, term);
}

/// A lenient execution counts a loop's impossible sites as one, since a loop
/// that checks only its sum cannot tell how many there are.
double ppl_sum(Trace &trace) {
  if (!(trace.loopSum > violationPenalty) && trace.isLenient) [[unlikely]]
    return violationPenalty;
  return trace.loopSum;
}

bool ppl_is_lenient(Trace &trace) { return trace.isLenient; }

bool ppl_is_sum_amiss(Trace &trace) { return !std::isfinite(trace.loopSum); }

bool ppl_is_change_amiss(Trace &trace) {
  return !std::isfinite(trace.change.total());
}

void ppl_check_change(Trace &trace) {
  double change = trace.change.total();
  if (!std::isfinite(change)) [[unlikely]]
    trace.rejectSum(change);
}

void ppl_add_to_blanket(Trace &trace, Frames &frames, int64_t pass,
                        int64_t column, bool isRedrawn) {
  trace.change.prior += realIn(frames.at(pass, column));
  if (!isRedrawn)
    return;
  if (int64_t index = frames.at(pass, column + LatentIndexColumn).word;
      index >= 0)
    trace.change.prior -= trace.logVariational[index];
}

// Elements of arrays.

bool ppl_includes(Trace &trace, int64_t change, int64_t index) {
  return trace.changedElements.contains(change, index);
}

int64_t ppl_add_change(Trace &trace, int64_t change, int64_t index,
                       bool differs) {
  return differs ? trace.changedElements.add(change, index) : change;
}

/// Whether the element differs from the one that it replaces.
bool ppl_patch(Trace &trace, Array *array, int64_t index, Word word,
               int64_t rank) {
  Element &element = array->elements()[index - 1];
  if (rank > 0)
    return trace.storeArray(element.word, fromWord<const Array *>(word),
                            rank) != noElement;
  if (element.word == word)
    return false;
  trace.undo.save(&element, element.word);
  trace.undo.save(&array->weightTotal, toWord(array->weightTotal));
  element.word = word;
  array->weightTotal = 0;
  return true;
}

int64_t ppl_next_listed(Trace &trace, int64_t change, Frames &frames,
                        int64_t after, int64_t column) {
  if (change > noElement && !frames.readers.empty() &&
      frames.readers.front().column == column) [[likely]]
    return frames.readers.front().next(change, after, frames.count.word);
  return trace.changedElements.nextReader(change, frames, column, after);
}

/// For a loop whose pass p reads the element p + `shift`.
int64_t ppl_next_shifted(Trace &trace, int64_t change, Frames &frames,
                         int64_t after, int64_t shift) {
  return trace.changedElements.after(change, after + shift,
                                     frames.count.word + shift) -
         shift;
}

void ppl_start_audit(Trace &trace, int64_t array) {
  if (trace.isAuditing) [[unlikely]]
    trace.audit.start(array);
}

void ppl_audit(Trace &trace, int64_t array, bool isAssignment, int64_t row,
               int64_t column) {
  if (trace.isAuditing) [[unlikely]]
    trace.audit.note(array, isAssignment, row, column);
}

} // extern "C"
