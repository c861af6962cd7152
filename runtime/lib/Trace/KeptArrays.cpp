#include "ppl/Runtime/Trace/KeptArrays.h"

namespace ppl::runtime {

void KeptArrays::forgetLogShares(Array &array) {
  undo.save(&array.capacity, array.capacity);
  array.capacity = Array::withStaleLogShares;
}

int64_t KeptArrays::store(Word &place, const Array *array, unsigned rank,
                          int64_t within, bool isWeights) {
  auto *old = fromWord<Array *>(place);
  if (within == anyElement || !old || old->length != array->length) {
    int64_t difference = changes.between(old, array, rank);
    if (difference != noElement)
      replace(place, array, rank, isWeights);
    return difference;
  }

  int64_t difference = noElement, end = array->length + 1;
  for (int64_t index = 0; (index = changes.after(within, index, end)) < end;) {
    int64_t inRow =
        rank > 1 ? store(old->elements()[index - 1].word, array->row(index - 1),
                         rank - 1, changes.at(within, {index}, 1))
        : patch(*old, index, array->integer(index - 1)) ? anyElement
                                                        : noElement;
    difference = changes.add(difference, {index}, inRow);
  }
  return difference;
}

} // namespace ppl::runtime
