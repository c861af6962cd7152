// Which elements of an array an update has changed.

#ifndef PPL_RUNTIME_TRACE_CHANGEDELEMENTS_H
#define PPL_RUNTIME_TRACE_CHANGEDELEMENTS_H

#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Support/Array.h"

#include <array>
#include <span>
#include <utility>
#include <vector>

namespace ppl::runtime {

/// The indices that lead to an element or a row. 0 stands for any.
using CellIndices = std::array<int64_t, maxFollowedIndices>;

/// Compiled code holds a change as one int (see `noElement`). Nearly always it
/// is none, one element or any; the lists that the other values name are kept
/// here. A list grows in place, which errs on the safe side for whoever still
/// holds it.
class ChangedElements {
public:
  /// `change`, and the change `within` to what is at `cell`.
  int64_t add(int64_t change, const CellIndices &cell, int64_t within) {
    if (within == noElement || change == anyElement)
      return change;
    if (cell[1] != 0 || within != anyElement)
      return addCells(change, cell[0], cell[1], cell[2], within);
    if (change == noElement || change == cell[0])
      return cell[0];
    return addToList(change, cell[0]);
  }

  /// Whether the change reaches anything at `cell`.
  bool includes(int64_t change, const CellIndices &cell) const {
    if (change >= noElement)
      return change != noElement && (change == cell[0] || cell[0] == 0);
    return change == anyElement ||
           listIncludes(change, cell[0], cell[1], cell[2]);
  }

  /// The change to the row that the first `depth` indices of `cell` lead to.
  int64_t at(int64_t change, const CellIndices &cell, int64_t depth) {
    if (change >= anyElement)
      return includes(change, cell) ? anyElement : noElement;
    return rowInList(change, cell[0], cell[1], cell[2], depth);
  }

  /// The values of one index among the changed elements at `cell`.
  int64_t along(int64_t change, const CellIndices &cell, int64_t dimension) {
    if (change >= anyElement)
      return !includes(change, cell) ? noElement
             : dimension == 0        ? change
                                     : anyElement;
    return alongList(change, cell[0], cell[1], cell[2], dimension);
  }

  /// The least changed first index above `index`, or else `none`.
  int64_t after(int64_t change, int64_t index, int64_t none) const {
    if (change >= noElement)
      return change > index && change != noElement ? change : none;
    return change == anyElement ? index + 1 : afterInList(change, index, none);
  }

  struct List {
    /// In order.
    std::vector<int64_t> firstIndices;
    /// Empty if only the first indices are known.
    std::vector<CellIndices> cells;
  };
  /// For a change below `anyElement`.
  const List &listOf(int64_t change) const {
    return lists[anyElement - 1 - change];
  }

  /// What differs between two arrays; `old` may be null.
  int64_t between(const Array *old, const Array *array, unsigned rank);

  /// Compiled code hands several changes to one call by noting each first.
  void note(int64_t change) { noted[notedCount++] = change; }
  std::span<const int64_t> takeNoted() {
    return {noted.data(), std::exchange(notedCount, 0)};
  }

  void clear() { listsInUse = 0; }

private:
  // The indices travel apart, so that the inlined paths keep them in registers.
  int64_t addToList(int64_t change, int64_t index);
  int64_t addCells(int64_t change, int64_t first, int64_t second, int64_t third,
                   int64_t within);
  [[gnu::pure]] bool listIncludes(int64_t change, int64_t first, int64_t second,
                                  int64_t third) const;
  int64_t rowInList(int64_t change, int64_t first, int64_t second,
                    int64_t third, int64_t depth);
  int64_t alongList(int64_t change, int64_t first, int64_t second,
                    int64_t third, int64_t dimension);
  [[gnu::pure]] int64_t afterInList(int64_t change, int64_t index,
                                    int64_t none) const;

  /// The same change as a list, for one that is not `anyElement`.
  int64_t asList(int64_t change);
  int64_t addCell(int64_t change, const CellIndices &cell);

  size_t listsInUse = 0;
  std::vector<List> lists;
  size_t notedCount = 0;
  std::array<int64_t, maxFollowedIndices + 1> noted;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_CHANGEDELEMENTS_H
