#include "ppl/Runtime/Support/Buffer.h"

#include <cstdlib>
#include <cstring>
#include <new>
#include <sys/mman.h>

namespace ppl::runtime {

constexpr size_t hugePage = 2 << 20;

static bool isMapped(size_t size) { return size >= hugePage; }

/// The system aligns a mapping for huge pages only if it is whole ones.
static size_t mappedSize(size_t size) {
  return (size + hugePage - 1) / hugePage * hugePage;
}

Buffer::~Buffer() {
  if (isMapped(length))
    munmap(bytes, mappedSize(length));
  else
    std::free(bytes);
}

void Buffer::grow(size_t size) {
  if (size <= length)
    return;
  void *larger;
  if (isMapped(length))
    larger =
        mremap(bytes, mappedSize(length), mappedSize(size), MREMAP_MAYMOVE);
  else if (isMapped(size))
    larger = mmap(nullptr, mappedSize(size), PROT_READ | PROT_WRITE,
                  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  else
    larger = std::calloc(size, 1);
  if (!larger || larger == MAP_FAILED)
    throw std::bad_alloc();

  if (isMapped(size))
    madvise(larger, mappedSize(size), MADV_HUGEPAGE); // Only a hint.
  if (bytes && !isMapped(length)) {
    std::memcpy(larger, bytes, length);
    std::free(bytes);
  }
  bytes = larger;
  length = size;
}

} // namespace ppl::runtime
