// Where a trace keeps the values of a loop's passes.

#ifndef PPL_RUNTIME_TRACE_FRAMES_H
#define PPL_RUNTIME_TRACE_FRAMES_H

#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Support/Array.h"
#include "ppl/Runtime/Support/Buffer.h"

#include <memory>
#include <vector>

namespace ppl::runtime {

/// A type of its own, so that alias analysis tells slots from other words.
struct Slot {
  Word word;
};

inline double realIn(const Slot &slot) { return fromWord<double>(slot.word); }

/// For each element of an array, the passes of a loop that read it.
class ReaderIndex {
public:
  /// `indices` holds the index that each pass reads, or 0.
  ReaderIndex(int64_t column, const Slot *indices, int64_t count);

  /// The first pass after `after` that reads `element`, or else `none`.
  int64_t next(int64_t element, int64_t after, int64_t none) {
    if (static_cast<size_t>(element) + 1 >= starts.size())
      return none;
    uint32_t begin = starts[element], end = starts[element + 1];
    if (after < 0)
      cursor = begin;
    else if (cursor >= begin && cursor < end && passes[cursor] == after)
      ++cursor;
    else
      seek(begin, end, after);
    return cursor < end ? passes[cursor] : none;
  }

  int64_t column;

private:
  void seek(uint32_t begin, uint32_t end, int64_t after);

  std::vector<uint32_t> starts;
  std::vector<uint32_t> passes;
  /// Where the last answer was, as the next question usually follows it.
  uint32_t cursor = 0;
};

/// One execution of a loop: a frame for each pass, laid out by column. It stays
/// at its position in the program for the life of the trace, and slots past
/// `count` mean nothing.
struct Frames {
  Slot &at(int64_t pass, int64_t column) const {
    return slots[column * capacity + pass];
  }

  Slot *slots = nullptr;
  int64_t capacity = 0;
  Slot count = {0};
  Frames *parent = nullptr;
  int64_t parentPass = 0;
  int64_t region = 0;
  Buffer storage;
  std::vector<ReaderIndex> readers;
};

/// One execution of a statement.
struct Site {
  static Site at(int64_t statement, Frames &frames, int64_t pass) {
    return {&frames, static_cast<uint32_t>(pass),
            static_cast<int32_t>(statement)};
  }

  Frames *frames = nullptr;
  uint32_t pass = 0;
  int32_t statement = -1;

  bool operator==(const Site &) const = default;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_FRAMES_H
