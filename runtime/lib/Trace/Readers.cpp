#include "ppl/Runtime/Trace/Readers.h"

#include "ppl/Runtime/Support/Thresholds.h"

#include <algorithm>
#include <bit>

namespace ppl::runtime {

int64_t ReaderIndex::keyOf(const CellIndices &cell) const {
  // An index that no array can have belongs to a read that did not happen.
  constexpr int64_t longest = int64_t{1} << 27;
  if (columns[1] < 0)
    return cell[0] > 0 && cell[0] < longest ? cell[0] : 0;
  uint64_t hash = 0;
  for (size_t depth = 0; depth < columns.size() && columns[depth] >= 0; ++depth)
    hash = (hash + static_cast<uint64_t>(cell[depth])) * 0x9E3779B97F4A7C15;
  return static_cast<int64_t>(hash >>
                              (std::countl_zero(passes.size() | 1) - 1));
}

ReaderIndex::ReaderIndex(const Frames &frames, const IndexColumns &columns)
    : columns(columns), passes(frames.count.word) {
  std::vector<uint32_t> keys(passes.size());
  for (size_t pass = 0; pass < keys.size(); ++pass) {
    CellIndices cell = {};
    for (size_t depth = 0; depth < columns.size() && columns[depth] >= 0;
         ++depth)
      cell[depth] = frames.at(pass, columns[depth]).word;
    keys[pass] = keyOf(cell);
  }
  starts.resize((keys.empty() ? 0 : std::ranges::max(keys)) + size_t{3});
  for (uint32_t key : keys)
    ++starts[key + 2];
  for (size_t key = 1; key < starts.size(); ++key)
    starts[key] += starts[key - 1];
  for (size_t pass = 0; pass < keys.size(); ++pass)
    passes[starts[keys[pass] + 1]++] = pass;
}

void ReaderIndex::seek(uint32_t begin, uint32_t end, int64_t after) {
  cursor =
      std::upper_bound(passes.begin() + begin, passes.begin() + end, after) -
      passes.begin();
}

ReaderIndex &Readers::indexOf(Frames &frames, const IndexColumns &columns) {
  auto known =
      std::ranges::find(frames.readers, columns, &ReaderIndex::columns);
  return known != frames.readers.end()
             ? *known
             : frames.readers.emplace_back(frames, columns);
}

int64_t Readers::next(const ChangedElements &changes, int64_t change,
                      Frames &frames, int64_t after, int64_t first,
                      int64_t second, int64_t third) {
  int64_t count = frames.count.word, next = count;
  if (change == noElement || change == anyElement)
    return change == noElement ? count : after + 1;
  if (change > noElement)
    return indexOf(frames, {first, -1, -1}).next(change, after, count);

  const auto &[firstIndices, cells] = changes.listOf(change);
  size_t last = third >= 0 ? 2 : 1;
  bool knowsEachIndex =
      second >= 0 && !cells.empty() &&
      std::ranges::none_of(cells, [&](auto &cell) { return cell[last] == 0; });
  if ((knowsEachIndex ? cells.size() : firstIndices.size()) >
      thresholds::mostMergedReaders)
    return after + 1;
  if (knowsEachIndex) {
    ReaderIndex &index = indexOf(frames, {first, second, third});
    for (const CellIndices &cell : cells)
      next = std::min(next, index.next(index.keyOf(cell), after, count));
  } else {
    ReaderIndex &index = indexOf(frames, {first, -1, -1});
    for (int64_t element : firstIndices)
      next = std::min(next, index.next(element, after, count));
  }
  return next;
}

int64_t Readers::scan(const Frames &frames, int64_t column, int64_t index) {
  const Slot *indices = &frames.at(0, column);
  int64_t count = frames.count.word;
  scanCount =
      std::exchange(scannedColumn, indices) == indices ? scanCount + 1 : 1;
  if (scanCount == thresholds::mostScans + 1)
    sorted.emplace(frames, IndexColumns{column, -1, -1});
  if (scanCount > thresholds::mostScans)
    return take(sorted->readersOf(index));

  if (std::ssize(scanned) <= count)
    scanned.resize(count + 1);
  // With no branch, as which passes match cannot be foreseen.
  uint32_t *next = scanned.data();
#pragma clang loop unroll_count(4)
  for (int64_t pass = 0; pass < count; ++pass) {
    *next = static_cast<uint32_t>(pass);
    next += indices[pass].word == index;
  }
  return take({scanned.data(), next});
}

} // namespace ppl::runtime
