#include "ppl/Runtime/Trace/ChangedElements.h"

#include "ppl/Runtime/Trace/ArrayPool.h"

#include <algorithm>

namespace ppl::runtime {

ReaderIndex::ReaderIndex(int64_t column, const Slot *indices, int64_t count)
    : column(column), passes(count) {
  // An index that no array can have belongs to a read that did not happen.
  auto elementOf = [&](int64_t pass) {
    constexpr Word longest = Word(1) << 27;
    Word index = indices[pass].word;
    return index > 0 && index < longest ? index : 0;
  };
  Word last = 0;
  for (int64_t pass = 0; pass < count; ++pass)
    last = std::max(last, elementOf(pass));
  starts.resize(last + 3);
  for (int64_t pass = 0; pass < count; ++pass)
    ++starts[elementOf(pass) + 2];
  for (size_t element = 1; element < starts.size(); ++element)
    starts[element] += starts[element - 1];
  for (int64_t pass = 0; pass < count; ++pass)
    passes[starts[elementOf(pass) + 1]++] = pass;
}

void ReaderIndex::seek(uint32_t begin, uint32_t end, int64_t after) {
  cursor =
      std::upper_bound(passes.begin() + begin, passes.begin() + end, after) -
      passes.begin();
}

int64_t ChangedElements::addToList(int64_t change, int64_t index) {
  constexpr size_t longestList = 1024;
  if (change > noElement) {
    if (listsInUse == lists.size())
      lists.emplace_back();
    lists[listsInUse].assign(1, change);
    change = anyElement - 1 - static_cast<int64_t>(listsInUse++);
  }
  std::vector<int64_t> &list = lists[listOf(change)];
  if (list.size() == longestList)
    return anyElement;
  auto place =
      index > list.back() ? list.end() : std::ranges::lower_bound(list, index);
  if (place == list.end() || *place != index)
    list.insert(place, index);
  return change;
}

bool ChangedElements::listContains(int64_t change, int64_t index) const {
  return std::ranges::binary_search(lists[listOf(change)], index);
}

int64_t ChangedElements::afterInList(int64_t change, int64_t index,
                                     int64_t none) const {
  const std::vector<int64_t> &list = lists[listOf(change)];
  auto next = std::ranges::upper_bound(list, index);
  return next == list.end() ? none : *next;
}

int64_t ChangedElements::nextReader(int64_t change, Frames &frames,
                                    int64_t column, int64_t after) {
  // Past this, merging the elements' readers costs more than trying each pass.
  constexpr size_t mostMerged = 16;
  int64_t count = frames.count.word;
  if (change == noElement)
    return count;
  if (change == anyElement ||
      (change < anyElement && lists[listOf(change)].size() > mostMerged))
    return after + 1;

  auto index = std::ranges::find(frames.readers, column, &ReaderIndex::column);
  ReaderIndex &readers =
      index != frames.readers.end()
          ? *index
          : frames.readers.emplace_back(
                column, frames.slots + column * frames.capacity, count);
  if (change > noElement)
    return readers.next(change, after, count);
  int64_t next = count;
  for (int64_t element : lists[listOf(change)])
    next = std::min(next, readers.next(element, after, count));
  return next;
}

int64_t ChangedElements::between(const Array *old, const Array *array,
                                 unsigned rank) {
  if (!old || old->length != array->length)
    return anyElement;
  // When most elements differ, a list of them would save nothing.
  int64_t allowance = std::max<int64_t>(array->length / 2, 1);
  int64_t change = noElement;
  for (int64_t i = 0; i < array->length && change != anyElement; ++i) {
    if (rank == 1 ? old->integer(i) == array->integer(i)
                  : haveSameElements(old->row(i), array->row(i), rank - 1))
      continue;
    change = allowance-- > 0 ? add(change, i + 1) : anyElement;
  }
  return change;
}

} // namespace ppl::runtime
