#include "ppl/Runtime/Trace/ChangedElements.h"

#include "ppl/Runtime/Support/Thresholds.h"
#include "ppl/Runtime/Trace/ArrayPool.h"

#include <algorithm>

namespace ppl::runtime {

static bool overlap(const CellIndices &first, const CellIndices &second) {
  bool all = true;
  for (size_t depth = 0; depth < first.size(); ++depth)
    all &= first[depth] == second[depth] || first[depth] == 0 ||
           second[depth] == 0;
  return all;
}

static void insertInOrder(std::vector<int64_t> &indices, int64_t index) {
  auto place = indices.empty() || index > indices.back()
                   ? indices.end()
                   : std::ranges::lower_bound(indices, index);
  if (place == indices.end() || *place != index)
    indices.insert(place, index);
}

int64_t ChangedElements::asList(int64_t change) {
  if (change < anyElement)
    return change;
  if (listsInUse == lists.size())
    lists.emplace_back();
  List &list = lists[listsInUse];
  list.cells.clear();
  list.firstIndices.clear();
  if (change != noElement)
    list.firstIndices.push_back(change);
  return anyElement - 1 - static_cast<int64_t>(listsInUse++);
}

int64_t ChangedElements::addCell(int64_t change, const CellIndices &cell) {
  if (change == anyElement)
    return change;
  change = asList(change);
  auto &[firstIndices, cells] = lists[anyElement - 1 - change];
  if (firstIndices.size() == thresholds::longestChangeList)
    return anyElement;

  bool hasCells = !cells.empty() || cell[1] != 0;
  if (std::max(cells.size(), firstIndices.size()) >=
      thresholds::mostChangedCells) {
    cells.clear();
  } else if (hasCells) {
    if (cells.empty())
      for (int64_t row : firstIndices)
        cells.push_back({row});
    if (std::ranges::find(cells, cell) == cells.end())
      cells.push_back(cell);
  }
  insertInOrder(firstIndices, cell[0]);
  return change;
}

int64_t ChangedElements::addToList(int64_t change, int64_t index) {
  return addCell(change, {index});
}

int64_t ChangedElements::addCells(int64_t change, int64_t first, int64_t second,
                                  int64_t third, int64_t within) {
  CellIndices cell = {first, second, third};
  size_t depth = std::ranges::find(cell, 0) - cell.begin();
  auto addWithin = [&](CellIndices inner) {
    std::copy_n(inner.begin(), cell.size() - depth, cell.begin() + depth);
    change = addCell(change, cell);
  };
  if (within >= anyElement) {
    addWithin({std::max<int64_t>(within, 0)});
    return change;
  }
  // Adding may move the lists, so they are looked up each time.
  size_t cellCount = listOf(within).cells.size();
  size_t rowCount = cellCount > 0 ? 0 : listOf(within).firstIndices.size();
  if (rowCount > thresholds::mostChangedCells)
    return addCell(change, cell);
  for (size_t i = 0; i < cellCount; ++i)
    addWithin(listOf(within).cells[i]);
  for (size_t i = 0; i < rowCount; ++i)
    addWithin({listOf(within).firstIndices[i]});
  return change;
}

bool ChangedElements::listIncludes(int64_t change, int64_t first,
                                   int64_t second, int64_t third) const {
  const List &list = listOf(change);
  if (list.cells.empty())
    return first == 0 || std::ranges::binary_search(list.firstIndices, first);
  return std::ranges::any_of(list.cells, [&](const CellIndices &cell) {
    return overlap(cell, {first, second, third});
  });
}

int64_t ChangedElements::rowInList(int64_t change, int64_t first,
                                   int64_t second, int64_t third,
                                   int64_t depth) {
  if (listOf(change).cells.empty() || depth == maxFollowedIndices)
    return listIncludes(change, first, second, third) ? anyElement : noElement;
  int64_t row = noElement;
  for (size_t i = 0; i < listOf(change).cells.size(); ++i) {
    CellIndices cell = listOf(change).cells[i], rest = {};
    if (!overlap(cell, {first, second, third}))
      continue;
    std::copy(cell.begin() + depth, cell.end(), rest.begin());
    if (rest[0] == 0)
      return anyElement;
    row = add(row, rest, anyElement);
  }
  return row;
}

int64_t ChangedElements::alongList(int64_t change, int64_t first,
                                   int64_t second, int64_t third,
                                   int64_t dimension) {
  if (listOf(change).cells.empty())
    return !listIncludes(change, first, second, third) ? noElement
           : dimension == 0                            ? change
                                                       : anyElement;
  int64_t values = noElement;
  for (size_t i = 0; i < listOf(change).cells.size(); ++i) {
    CellIndices cell = listOf(change).cells[i];
    if (!overlap(cell, {first, second, third}))
      continue;
    if (cell[dimension] == 0)
      return anyElement;
    values = add(values, {cell[dimension]}, anyElement);
  }
  return values;
}

int64_t ChangedElements::afterInList(int64_t change, int64_t index,
                                     int64_t none) const {
  const std::vector<int64_t> &list = listOf(change).firstIndices;
  auto next = std::ranges::upper_bound(list, index);
  return next == list.end() ? none : *next;
}

int64_t ChangedElements::between(const Array *old, const Array *array,
                                 unsigned rank) {
  if (!old || old->length != array->length)
    return anyElement;
  // When most elements differ, a list of them would save nothing.
  int64_t allowance =
      std::clamp<int64_t>(array->length / 2, 1, thresholds::longestChangeList);
  // Counting first spares the list, as it is far cheaper.
  for (int64_t i = 0, count = 0; rank == 1 && i < array->length; ++i)
    if ((count += old->integer(i) != array->integer(i)) > allowance)
      return anyElement;
  int64_t change = noElement;
  for (int64_t i = 0; i < array->length && change != anyElement; ++i) {
    if (rank == 1 ? old->integer(i) == array->integer(i)
                  : haveSameElements(old->row(i), array->row(i), rank - 1))
      continue;
    change = allowance-- > 0 ? add(change, {i + 1}, anyElement) : anyElement;
  }
  return change;
}

} // namespace ppl::runtime
