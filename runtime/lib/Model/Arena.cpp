#include "ppl/Runtime/Model/Arena.h"

#include <algorithm>

namespace ppl::runtime {

Array *Arena::copy(const Array *array, unsigned rank) {
  Array *result = allocate(array->length, array->length);
  result->weightTotal = array->weightTotal;
  std::copy_n(array->elements(), array->length, result->elements());
  for (int64_t i = 0; rank > 1 && i < array->length; ++i)
    result->initialise(i, copy(array->row(i), rank - 1));
  return result;
}

void Arena::enter(size_t chunk) {
  current = chunk;
  top = begin = chunks[chunk].bytes.get();
  end = begin + chunks[chunk].size;
}

void Arena::enterNextChunk(size_t bytes) {
  constexpr size_t smallest = 4 << 10, largest = 16 << 20;
  size_t next = chunks.empty() ? 0 : current + 1;
  int64_t position = chunkPosition + (end - begin);
  if (next == chunks.size() || chunks[next].size < bytes) {
    chunks.resize(next);
    size_t size = std::max(
        bytes, std::clamp(static_cast<size_t>(position), smallest, largest));
    chunks.push_back({std::make_unique_for_overwrite<char[]>(size), size});
  }
  chunkPosition = position;
  enter(next);
}

void Arena::returnToChunkOf(int64_t mark) {
  while (mark < chunkPosition) {
    enter(current - 1);
    chunkPosition -= end - begin;
  }
}

} // namespace ppl::runtime
