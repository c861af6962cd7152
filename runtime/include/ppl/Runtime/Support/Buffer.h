// Memory that can be large, and can grow.

#ifndef PPL_RUNTIME_SUPPORT_BUFFER_H
#define PPL_RUNTIME_SUPPORT_BUFFER_H

#include <cstddef>
#include <utility>

namespace ppl::runtime {

/// Zeroed bytes. A large buffer is mapped from the system in huge pages, which
/// are far cheaper to touch for the first time and to find again, and it grows
/// without being copied.
class Buffer {
public:
  Buffer() = default;
  explicit Buffer(size_t size) { grow(size); }
  Buffer(Buffer &&other) noexcept
      : bytes(std::exchange(other.bytes, nullptr)),
        length(std::exchange(other.length, 0)) {}
  Buffer &operator=(Buffer other) noexcept {
    std::swap(bytes, other.bytes);
    std::swap(length, other.length);
    return *this;
  }
  ~Buffer();

  template <typename T = char>
  T *data() const {
    return static_cast<T *>(bytes);
  }
  size_t size() const { return length; }

  /// Keeps the contents, which may move. Throws `std::bad_alloc`.
  void grow(size_t size);

private:
  void *bytes = nullptr;
  size_t length = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_BUFFER_H
