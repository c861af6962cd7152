#include "ppl/Runtime/Trace/UndoLog.h"

#include <algorithm>

namespace ppl::runtime {

void UndoLog::grow() {
  size_t size = top - entries.get();
  size_t capacity = std::max<size_t>(2 * size, 256);
  auto larger = std::make_unique_for_overwrite<Entry[]>(capacity);
  top = std::copy_n(entries.get(), size, larger.get());
  end = larger.get() + capacity;
  entries = std::move(larger);
}

void UndoLog::saveColumn(Frames &frames, int64_t column) {
  int64_t count = frames.count.word;
  if (savedWords == 0)
    columns.clear();
  if (words.size() < savedWords + count)
    words.resize(savedWords + count);
  columns.push_back({&frames, column, count});
  std::copy_n(&frames.at(0, column), count, words.data() + savedWords);
  savedWords += count;
}

void UndoLog::restoreColumns() {
  const Slot *saved = words.data();
  for (auto [frames, column, count] : columns) {
    std::copy_n(saved, count, &frames->at(0, column));
    saved += count;
  }
}

void UndoLog::relocate(const Frames &frames, int64_t width, Slot *slots,
                       int64_t capacity) {
  if (frames.capacity == 0)
    return;
  auto begin = reinterpret_cast<uintptr_t>(frames.slots);
  size_t bytes = frames.capacity * width * sizeof(Slot);
  for (Entry *entry = entries.get(); entry != top; ++entry) {
    size_t offset = reinterpret_cast<uintptr_t>(entry->place) - begin;
    if (offset >= bytes)
      continue;
    int64_t index = offset / sizeof(Slot);
    entry->place =
        slots + index / frames.capacity * capacity + index % frames.capacity;
  }
}

} // namespace ppl::runtime
