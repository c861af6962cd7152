// Undoable writes to the arrays that a trace keeps.

#ifndef PPL_RUNTIME_TRACE_KEPTARRAYS_H
#define PPL_RUNTIME_TRACE_KEPTARRAYS_H

#include "ppl/Runtime/Trace/ArrayPool.h"
#include "ppl/Runtime/Trace/ChangedElements.h"
#include "ppl/Runtime/Trace/UndoLog.h"

namespace ppl::runtime {

class KeptArrays {
public:
  KeptArrays(UndoLog &undo, ChangedElements &changes)
      : undo(undo), changes(changes) {}

  /// Makes the kept array at `place` equal to `array`, and says which elements
  /// changed. They differ at most `within` that change. With `isWeights` the
  /// kept array gets the logs of its shares.
  int64_t store(Word &place, const Array *array, unsigned rank,
                int64_t within = anyElement, bool isWeights = false);
  /// The same, with no comparison.
  void replace(Word &place, const Array *array, unsigned rank,
               bool isWeights = false) {
    auto *old = fromWord<Array *>(place);
    undo.save(&place, place);
    place = toWord(pool.replace(old, array, rank, isWeights));
  }

  /// For a number or a string, at an index from 1. Gives whether it differs.
  bool patch(Array &array, int64_t index, Word word) {
    Element &element = array.elements()[index - 1];
    if (element.word == word)
      return false;
    write(element, word);
    // A total that is found later in this update must go if it is undone.
    undo.save(&array.weightTotal, toWord(array.weightTotal));
    array.weightTotal = 0;
    if (array.hasLogShares()) [[unlikely]]
      forgetLogShares(array);
    return true;
  }
  /// For an array that is never taken for weights.
  void write(Element &element, Word word) {
    undo.save(&element, element.word);
    element.word = word;
  }

  bool hasPendingWork() const { return pool.hasPendingWork(); }
  void commit() { pool.commit(); }
  void rollBack() { pool.rollBack(); }

private:
  void forgetLogShares(Array &array);

  UndoLog &undo;
  ChangedElements &changes;
  ArrayPool pool;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_KEPTARRAYS_H
