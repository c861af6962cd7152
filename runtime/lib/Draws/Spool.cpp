#include "Spool.h"

#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <cerrno>
#include <cstdlib>
#include <fcntl.h>
#include <system_error>
#include <unistd.h>
#include <utility>

namespace ppl::runtime {

Spool::Spool() {
  const char *chosen = std::getenv("TMPDIR");
  folder = chosen && *chosen ? chosen : "/tmp";
}

Spool::~Spool() {
  if (descriptor >= 0)
    ::close(descriptor);
}

void Spool::fail(const char *action, int code) const {
  throw Error(Diagnostic{
      {},
      concat("cannot ", action, " the temporary file of draws in '", folder,
             "': ", std::generic_category().message(code)),
      {{{}, "set TMPDIR to a folder with room, or store less with --keep"}}});
}

uint64_t Spool::reserve(size_t bytes) {
  std::lock_guard lock(mutex);
  if (descriptor < 0) {
    std::string path = folder + "/ppl-draws-XXXXXX";
    descriptor = ::mkostemp(path.data(), O_CLOEXEC);
    if (descriptor < 0)
      fail("create", errno);
    ::unlink(path.c_str());
  }
  return std::exchange(size, size + bytes);
}

uint64_t Spool::append(std::span<const uint64_t> words) {
  std::span<const std::byte> bytes = std::as_bytes(words);
  uint64_t offset = reserve(bytes.size());
  for (size_t done = 0; done < bytes.size();) {
    ssize_t count =
        ::pwrite(descriptor, &bytes[done], bytes.size() - done, offset + done);
    if (count > 0)
      done += count;
    else if (count == 0 || errno != EINTR)
      fail("write", count == 0 ? ENOSPC : errno);
  }
  return offset;
}

void Spool::read(uint64_t offset, std::span<uint64_t> words) const {
  std::span<std::byte> bytes = std::as_writable_bytes(words);
  for (size_t done = 0; done < bytes.size();) {
    ssize_t count =
        ::pread(descriptor, &bytes[done], bytes.size() - done, offset + done);
    if (count > 0)
      done += count;
    else if (count == 0 || errno != EINTR)
      fail("read", count == 0 ? EIO : errno);
  }
}

} // namespace ppl::runtime
