// For each element of an array, the passes of a loop that read it.

#ifndef PPL_RUNTIME_TRACE_READERINDEX_H
#define PPL_RUNTIME_TRACE_READERINDEX_H

#include "ppl/Runtime/Trace/ChangedElements.h"

namespace ppl::runtime {

struct Frames;

/// The columns in which passes keep the indices of one read, and then -1.
using IndexColumns = std::array<int64_t, maxFollowedIndices>;

/// The passes are sorted by a key: the index, or a hash of several. Two cells
/// with one hash only cost each other's readers a comparison.
class ReaderIndex {
public:
  ReaderIndex(const Frames &frames, const IndexColumns &columns);

  int64_t keyOf(const CellIndices &cell) const;

  std::span<const uint32_t> readersOf(int64_t key) const {
    if (static_cast<size_t>(key) + 1 >= starts.size())
      return {};
    return {passes.data() + starts[key], passes.data() + starts[key + 1]};
  }

  /// The first pass after `after` that has this key, or else `none`.
  int64_t next(int64_t key, int64_t after, int64_t none) {
    if (static_cast<size_t>(key) + 1 >= starts.size())
      return none;
    uint32_t begin = starts[key], end = starts[key + 1];
    if (after < 0)
      cursor = begin;
    else if (cursor >= begin && cursor < end && passes[cursor] == after)
      ++cursor;
    else
      seek(begin, end, after);
    return cursor < end ? passes[cursor] : none;
  }

  IndexColumns columns;

private:
  void seek(uint32_t begin, uint32_t end, int64_t after);

  std::vector<uint32_t> starts;
  std::vector<uint32_t> passes;
  /// Where the last answer was, as the next question usually follows it.
  uint32_t cursor = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_READERINDEX_H
