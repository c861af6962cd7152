// Which elements of an array an update has changed.

#ifndef PPL_RUNTIME_TRACE_CHANGEDELEMENTS_H
#define PPL_RUNTIME_TRACE_CHANGEDELEMENTS_H

#include "ppl/Runtime/Trace/Frames.h"

namespace ppl::runtime {

/// Compiled code holds a change as one int (see `noElement`). Nearly always it
/// is none, one or any; the lists that the other values name are kept here.
class ChangedElements {
public:
  /// `change` and `index`. A list grows in place, which errs on the safe side
  /// for whoever still holds it.
  int64_t add(int64_t change, int64_t index) {
    if (change == noElement)
      return index;
    return change == index || change == anyElement ? change
                                                   : addToList(change, index);
  }

  bool contains(int64_t change, int64_t index) const {
    if (change >= noElement)
      return change == index && change != noElement;
    return change == anyElement || listContains(change, index);
  }

  /// The least changed index above `index`, or else `none`.
  int64_t after(int64_t change, int64_t index, int64_t none) const {
    if (change >= noElement)
      return change > index && change != noElement ? change : none;
    return change == anyElement ? index + 1 : afterInList(change, index, none);
  }

  /// The first pass after `after` whose index, kept in `column`, has changed.
  int64_t nextReader(int64_t change, Frames &frames, int64_t column,
                     int64_t after);

  /// What differs between two arrays; `old` may be null.
  int64_t between(const Array *old, const Array *array, unsigned rank);

  void clear() { listsInUse = 0; }

private:
  int64_t addToList(int64_t change, int64_t index);
  [[gnu::pure]] bool listContains(int64_t change, int64_t index) const;
  [[gnu::pure]] int64_t afterInList(int64_t change, int64_t index,
                                    int64_t none) const;
  static size_t listOf(int64_t change) { return anyElement - 1 - change; }

  size_t listsInUse = 0;
  std::vector<std::vector<int64_t>> lists;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_CHANGEDELEMENTS_H
