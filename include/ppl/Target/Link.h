// From a model's object to a program.

#ifndef PPL_TARGET_LINK_H
#define PPL_TARGET_LINK_H

#include <filesystem>
#include <string>
#include <vector>

namespace ppl {

/// Runs the system's C++ driver. Every fault is thrown as a `runtime::Error`.
class Linker {
public:
  /// Throws if there is no driver, or `libraries` lacks an archive.
  Linker(const std::filesystem::path &libraries, bool usesMpi);
  Linker(const Linker &) = delete;
  ~Linker() { removeFiles(); }

  /// Gives the bytes of the program.
  std::string link(const std::string &object) const;
  void removeFiles() const;

private:
  std::string driver;
  std::vector<std::string> archives;
  std::filesystem::path workFolder;
};

} // namespace ppl

#endif // PPL_TARGET_LINK_H
