#include "ppl/Runtime/Draws/OutputFile.h"

#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <atomic>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <fcntl.h>
#include <filesystem>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utility>

namespace ppl::runtime {

namespace fs = std::filesystem;

static fs::path folderOf(const fs::path &path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// N for /dev/fd/N, else -1. Replacing the file behind such a name would cut
/// it off from the shell that opened it.
static int descriptorNamedBy(const fs::path &path) {
  std::error_code ignored;
  if (!fs::equivalent(folderOf(path), "/proc/self/fd", ignored))
    return -1;
  std::string name = path.filename();
  int number = -1;
  const char *end = name.data() + name.size();
  return std::from_chars(name.data(), end, number).ptr == end ? number : -1;
}

/// Also follows a link to a file that does not exist yet.
static fs::path followLinks(fs::path path) {
  constexpr int mostLinks = 40;
  for (int i = 0; i < mostLinks && descriptorNamedBy(path) < 0; ++i) {
    std::error_code notALink;
    fs::path next = fs::read_symlink(path, notALink);
    if (notALink)
      break;
    path = folderOf(path) / next;
  }
  return path;
}

OutputFile::OutputFile(std::string path) : givenPath(std::move(path)) {
  if (givenPath.empty())
    fail("the name is empty");
  fs::path resolved = followLinks(givenPath);
  inherited = givenPath == "-" ? STDOUT_FILENO : descriptorNamedBy(resolved);
  if (inherited >= 0) {
    int flags = ::fcntl(inherited, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY)
      fail("it is not open for writing");
    return;
  }
  struct stat status;
  bool exists = ::stat(givenPath.c_str(), &status) == 0;
  if (!exists && errno != ENOENT)
    failWithErrno();
  if (exists && S_ISDIR(status.st_mode))
    fail("it is a directory");
  if (exists && ::access(givenPath.c_str(), W_OK) != 0)
    failWithErrno();
  if (exists && !S_ISREG(status.st_mode))
    return;
  target = resolved;
  checkReplaceable();
}

OutputFile::~OutputFile() { discard(); }

bool OutputFile::isStandardOutput() const { return inherited == STDOUT_FILENO; }

void OutputFile::checkReplaceable() {
  std::string folder = folderOf(target);
  if (::access(folder.c_str(), F_OK) != 0 && errno == ENOENT)
    fail(concat("the folder '", folder, "' does not exist"));
  openTemporary();
  discard();
}

void OutputFile::openTemporary() {
  static std::atomic<unsigned> serial = 0;
  std::string name;
  do {
    name =
        folderOf(target) / concat(".ppl-", ::getpid(), "-", serial++, ".tmp");
    descriptor =
        ::open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (descriptor < 0 && errno == EEXIST);
  if (descriptor < 0)
    failWithErrno();
  temporary = name;
  // Some file systems have no modes, which is no reason to lose the output.
  if (struct stat earlier; ::stat(target.c_str(), &earlier) == 0)
    ::fchmod(descriptor, earlier.st_mode & 0777);
}

void OutputFile::open() {
  if (closed)
    fail("it is already closed");
  if (descriptor >= 0)
    return;
  if (!target.empty())
    return openTemporary();
  descriptor = inherited >= 0 ? ::fcntl(inherited, F_DUPFD_CLOEXEC, 0)
                              : ::open(givenPath.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0)
    failWithErrno();
}

void OutputFile::writeThrough(std::string_view text) {
  open();
  if (isStandardOutput())
    std::fflush(stdout);
  while (!text.empty()) {
    ssize_t count = ::write(descriptor, text.data(), text.size());
    if (count >= 0) {
      text.remove_prefix(count);
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor, POLLOUT, 0};
      ::poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      failWithErrno();
    }
  }
}

void OutputFile::write(std::string_view text) {
  constexpr size_t bufferBytes = 256 << 10;
  if (!closed && buffer.size() + text.size() <= bufferBytes) {
    buffer += text;
    return;
  }
  writeThrough(buffer);
  buffer.clear();
  if (text.size() > bufferBytes)
    writeThrough(text);
  else
    buffer = text;
}

void OutputFile::commit() {
  writeThrough(buffer);
  // Else a power cut could leave the new name on an empty file. A file system
  // that cannot sync says EINVAL.
  if (!target.empty() && ::fsync(descriptor) != 0 && errno != EINVAL)
    failWithErrno();
  if (::close(std::exchange(descriptor, -1)) != 0 && errno != EINTR)
    failWithErrno();
  if (!target.empty() && std::rename(temporary.c_str(), target.c_str()) != 0)
    failWithErrno();
  temporary.clear();
  closed = true;
}

void OutputFile::discard() {
  if (descriptor >= 0)
    ::close(std::exchange(descriptor, -1));
  if (!temporary.empty())
    ::unlink(temporary.c_str());
  temporary.clear();
}

void OutputFile::fail(const std::string &cause) {
  discard();
  closed = true;
  throw Error(givenPath == "-"
                  ? concat("cannot write to standard output: ", cause)
                  : concat("cannot write '", givenPath, "': ", cause));
}

void OutputFile::failWithErrno() {
  fail(std::generic_category().message(errno));
}

} // namespace ppl::runtime
