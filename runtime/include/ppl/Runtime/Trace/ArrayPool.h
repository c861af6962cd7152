// The arrays that a trace keeps from one update to the next.

#ifndef PPL_RUNTIME_TRACE_ARRAYPOOL_H
#define PPL_RUNTIME_TRACE_ARRAYPOOL_H

#include "ppl/Runtime/Model/Arena.h"

#include <array>

namespace ppl::runtime {

/// Each kept array has one owner and shares no rows, so it can be patched in
/// place and freed without counting references.
class ArrayPool {
public:
  /// Copies `array` to take the place of `old`, which may be null. Both stay
  /// readable until the update ends.
  /// With `isWeights` the copy gets the logs of its shares; a row that has them
  /// keeps them.
  Array *replace(Array *old, const Array *array, unsigned rank,
                 bool isWeights = false);

  bool hasPendingWork() const { return !replacements.empty(); }
  void commit();
  void rollBack();

private:
  struct Replacement {
    Array *old;
    Array *copy;
    unsigned rank;
  };

  Array *copy(const Array *array, unsigned rank, bool isWeights);
  void release(Array *array, unsigned rank);

  std::vector<Replacement> replacements;
  std::array<std::vector<Array *>, 80> unused;
  Arena memory;
};

bool haveSameElements(const Array *first, const Array *second, unsigned rank);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_ARRAYPOOL_H
