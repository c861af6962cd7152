// A file that replaces an earlier one only once it is whole.

#ifndef PPL_RUNTIME_DRAWS_OUTPUTFILE_H
#define PPL_RUNTIME_DRAWS_OUTPUTFILE_H

#include <string>
#include <string_view>

namespace ppl::runtime {

/// Writes to a temporary beside the target, and renames it on commit(). "-" is
/// standard output; devices and pipes are written in place; symbolic links are
/// followed. Every failure is an Error that names the path.
class OutputFile {
public:
  /// Checks that the path can be written, and leaves nothing on disk.
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile &) = delete;
  OutputFile &operator=(const OutputFile &) = delete;
  /// Without a commit, discards what was written.
  ~OutputFile();

  /// Buffered.
  void write(std::string_view text);
  void commit();

  const std::string &path() const { return givenPath; }
  /// True for "-" and for other names of it, such as /dev/stdout.
  bool isStandardOutput() const;

private:
  void checkReplaceable();
  void open();
  void openTemporary();
  void writeThrough(std::string_view text);
  void discard();
  [[noreturn]] void fail(const std::string &cause);
  [[noreturn]] void failWithErrno();

  std::string givenPath;
  /// The file to replace; empty when writing in place.
  std::string target;
  std::string temporary;
  /// The descriptor of this process that the path names, if any.
  int inherited = -1;
  int descriptor = -1;
  bool closed = false;
  std::string buffer;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DRAWS_OUTPUTFILE_H
