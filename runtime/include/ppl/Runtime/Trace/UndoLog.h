// Makes the writes of an update cheap to take back.

#ifndef PPL_RUNTIME_TRACE_UNDOLOG_H
#define PPL_RUNTIME_TRACE_UNDOLOG_H

#include "ppl/Runtime/Trace/Frames.h"

#include <cstring>

namespace ppl::runtime {

class UndoLog {
public:
  void write(Slot &slot, Word word) {
    save(&slot, slot.word);
    slot.word = word;
  }

  void save(void *place, Word old) {
    if (top == end) [[unlikely]]
      grow();
    top->place = place;
    top->old = old;
    ++top;
  }

  /// Saves a whole column, so that a loop can then write it without a log.
  void saveColumn(Frames &frames, int64_t column);

  void forget() {
    top = entries.get();
    savedWords = 0;
  }

  void undo() {
    for (Entry *entry = top; entry != entries.get();) {
      --entry;
      std::memcpy(entry->place, &entry->old, sizeof(Word));
    }
    if (savedWords != 0)
      restoreColumns();
    forget();
  }

  /// Follows the slots of `frames`, which are about to move to `slots`.
  void relocate(const Frames &frames, int64_t width, Slot *slots,
                int64_t capacity);
  /// Returns the memory that a whole execution needed. The log must be empty.
  void shrink() { *this = {}; }

private:
  struct Entry {
    void *place;
    Word old;
  };
  struct Column {
    Frames *frames;
    int64_t column;
    int64_t count;
  };

  [[gnu::cold]] void grow();
  void restoreColumns();

  Entry *top = nullptr;
  Entry *end = nullptr;
  std::unique_ptr<Entry[]> entries;
  size_t savedWords = 0;
  std::vector<Slot> words;
  std::vector<Column> columns;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_UNDOLOG_H
