#include "ppl/Runtime/Trace/ArrayPool.h"

#include "ppl/Runtime/Distributions/Domain.h"
#include "ppl/Runtime/Support/Thresholds.h"

#include <algorithm>

namespace ppl::runtime {

/// Short arrays get a class for each length, and longer ones for each power of
/// two.
constexpr uint64_t longestExact = 16;

static size_t sizeClassOf(uint64_t length) {
  return length <= longestExact ? length
                                : longestExact + std::bit_width(length - 1);
}

Array *ArrayPool::copy(const Array *array, unsigned rank, bool isWeights) {
  int64_t length = array->length;
  bool hasLogs = array->hasLogShares();
  bool getsLogs =
      !hasLogs && isWeights && length <= thresholds::longestLogTable;
  auto size = static_cast<uint64_t>(hasLogs || getsLogs ? 2 * length : length);
  std::vector<Array *> &spare = unused[sizeClassOf(size)];
  Array *result;
  if (spare.empty()) {

    result = memory.allocate(length,
                             size <= longestExact ? size : std::bit_ceil(size));
  } else {
    result = spare.back();
    spare.pop_back();
  }
  *result = {length, hasLogs ? Array::withLogShares : 0, array->weightTotal};
  if (rank == 1)
    std::copy_n(array->elements(), hasLogs ? size : length, result->elements());
  if (getsLogs)
    addLogShares(*result);
  for (int64_t i = 0; rank > 1 && i < length; ++i)
    result->initialise(i, copy(array->row(i), rank - 1, /*isWeights=*/false));
  return result;
}

void ArrayPool::release(Array *array, unsigned rank) {
  for (int64_t i = 0; rank > 1 && i < array->length; ++i)
    release(array->row(i), rank - 1);
  unused[sizeClassOf(array->capacity < 0 ? 2 * array->length : array->length)]
      .push_back(array);
}

Array *ArrayPool::replace(Array *old, const Array *array, unsigned rank,
                          bool isWeights) {
  Array *result = copy(array, rank, isWeights);
  replacements.push_back({old, result, rank});
  return result;
}

void ArrayPool::commit() {
  for (const Replacement &replacement : replacements)
    if (replacement.old)
      release(replacement.old, replacement.rank);
  replacements.clear();
}

void ArrayPool::rollBack() {
  for (const Replacement &replacement : replacements)
    release(replacement.copy, replacement.rank);
  replacements.clear();
}

bool haveSameElements(const Array *first, const Array *second, unsigned rank) {
  if (first == second)
    return true;
  if (!first || !second || first->length != second->length)
    return false;
  for (int64_t i = 0; i < first->length; ++i)
    if (rank == 1 ? first->integer(i) != second->integer(i)
                  : !haveSameElements(first->row(i), second->row(i), rank - 1))
      return false;
  return true;
}

} // namespace ppl::runtime
