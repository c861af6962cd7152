// Finds the passes of a loop that read changed elements.

#ifndef PPL_RUNTIME_TRACE_READERS_H
#define PPL_RUNTIME_TRACE_READERS_H

#include "ppl/Runtime/Trace/Frames.h"

#include <optional>

namespace ppl::runtime {

class Readers {
public:
  /// The first pass after `after` that reads a changed element, or else the
  /// number of passes. The indices follow from the data.
  static int64_t next(const ChangedElements &changes, int64_t change,
                      Frames &frames, int64_t after, int64_t first,
                      int64_t second, int64_t third);

  // These set `found` to the passes whose column holds `index`, and count them.

  /// For a column that follows from the data.
  int64_t list(Frames &frames, int64_t column, int64_t index) {
    bool isFirst = !frames.readers.empty() &&
                   frames.readers.front().columns[0] == column &&
                   frames.readers.front().columns[1] < 0;
    return take(
        (isFirst ? frames.readers.front() : indexOf(frames, {column, -1, -1}))
            .readersOf(index));
  }
  /// For one that latents decide.
  int64_t scan(const Frames &frames, int64_t column, int64_t index);

  /// At the start of an update.
  void clear() { scanCount = 0; }

  const uint32_t *found = nullptr;

private:
  static ReaderIndex &indexOf(Frames &frames, const IndexColumns &columns);
  int64_t take(std::span<const uint32_t> passes) {
    found = passes.data();
    return std::ssize(passes);
  }

  std::vector<uint32_t> scanned;
  /// How often in a row this update has scanned one column.
  int64_t scanCount = 0;
  const Slot *scannedColumn = nullptr;
  std::optional<ReaderIndex> sorted;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_READERS_H
