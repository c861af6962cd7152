// An unlinked temporary file that all the chains of a store append to.

#ifndef PPL_RUNTIME_LIB_DRAWS_SPOOL_H
#define PPL_RUNTIME_LIB_DRAWS_SPOOL_H

#include <cstdint>
#include <mutex>
#include <span>
#include <string>

namespace ppl::runtime {

class Spool {
public:
  Spool();
  ~Spool();

  /// Returns the offset written at. The first call creates the file.
  uint64_t append(std::span<const uint64_t> words);
  void read(uint64_t offset, std::span<uint64_t> words) const;

private:
  uint64_t reserve(size_t bytes);
  [[noreturn]] void fail(const char *action, int code) const;

  std::string folder;
  std::mutex mutex;
  int descriptor = -1;
  uint64_t size = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_SPOOL_H
