#include "ppl/Runtime/Data/TextFile.h"

#include "FileKind.h"
#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <sys/stat.h>

namespace ppl::runtime {

std::string displayName(const std::string &path) {
  return path == "-" ? "<stdin>" : path;
}

[[noreturn]] static void failToRead(const std::string &name, int cause) {
  throw Error({name}, concat("cannot read the file: ", std::strerror(cause)));
}

static std::string readBytes(std::FILE *file, const std::string &name,
                             size_t maxBytes) {
  struct stat status;
  if (fstat(fileno(file), &status) != 0)
    failToRead(name, errno);
  if (S_ISDIR(status.st_mode))
    throw Error({name}, "this is a directory, not a file");
  size_t knownSize = S_ISREG(status.st_mode) ? status.st_size : 0;
  if (knownSize > maxBytes)
    rejectLargeFile(name, maxBytes);

  std::string bytes;
  bytes.reserve(knownSize);
  std::string chunk(size_t{1} << 16, '\0');
  while (!std::feof(file)) {
    size_t size = std::fread(chunk.data(), 1, chunk.size(), file);
    if (std::ferror(file)) {
      if (errno != EINTR)
        failToRead(name, errno);
      std::clearerr(file);
    }
    if (bytes.empty())
      rejectBinaryFile({chunk.data(), size}, name);
    if (size > maxBytes - bytes.size())
      rejectLargeFile(name, maxBytes);
    bytes.append(chunk, 0, size);
  }
  return bytes;
}

std::string readTextFile(const std::string &path, size_t maxBytes) {
  std::string name = displayName(path);
  if (path.empty())
    throw Error("a file name is empty");
  if (path == "-") {
    if (std::feof(stdin))
      throw Error({name}, "standard input can be read only once");
    return decodeText(readBytes(stdin, name, maxBytes), name);
  }
  std::unique_ptr<std::FILE, int (*)(std::FILE *)> file(
      std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file)
    failToRead(name, errno);
  return decodeText(readBytes(file.get(), name, maxBytes), name);
}

} // namespace ppl::runtime
