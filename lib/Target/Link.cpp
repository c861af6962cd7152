#include "ppl/Target/Link.h"

#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/raw_ostream.h"

using namespace ppl;
using llvm::StringRef;
using runtime::concat;
using runtime::Error;
namespace fs = std::filesystem;

static std::string findDriver(llvm::ArrayRef<StringRef> names,
                              const char *package) {
  for (StringRef name : names)
    if (llvm::ErrorOr<std::string> path = llvm::sys::findProgramByName(name))
      return *path;
  throw Error(concat("linking a program needs one of ", llvm::join(names, ", "),
                     " on the PATH; install the package '", package, "'"));
}

static std::string findArchive(const fs::path &path, const char *advice) {
  if (!llvm::sys::fs::is_regular_file(path.string()))
    throw Error(
        concat("the library '", path.string(), "' is missing; ", advice));
  return path;
}

Linker::Linker(const fs::path &libraries, bool usesMpi) {
  const char *layout = "keep the folders 'bin' and 'lib' side by side";
  std::string runtime = findArchive(libraries / "libppl-runtime.a", layout);
  archives = {usesMpi
                  ? findArchive(libraries / "libppl-mpi.a",
                                "--mpi needs a ppl-mlir that was configured "
                                "with -DPPL_MPI=ON")
                  : findArchive(libraries / "libppl-main.a", layout),
              runtime};
  driver = usesMpi ? findDriver({"mpicxx", "mpic++"}, "libopenmpi-dev")
                   : findDriver({"c++", "g++", "clang++-22", "clang++"}, "g++");
  llvm::SmallString<128> folder;
  if (std::error_code failure =
          llvm::sys::fs::createUniqueDirectory("ppl", folder))
    throw Error("cannot make a folder in $TMPDIR or /tmp: " +
                failure.message());
  workFolder = fs::absolute(folder.c_str());
}

void Linker::removeFiles() const {
  std::error_code ignored;
  fs::remove_all(workFolder, ignored);
}

std::string Linker::link(const std::string &object) const {
  std::string input = workFolder / "model.o", output = workFolder / "program";
  if (llvm::Error error =
          llvm::writeToOutput(input, [&](llvm::raw_ostream &out) {
            out << object;
            return llvm::Error::success();
          }))
    throw Error("cannot write the object: " + toString(std::move(error)));

  std::vector<StringRef> command = {driver, "-Wl,--as-needed", input};
  llvm::append_range(command, archives);
  llvm::append_range(command,
                     llvm::ArrayRef<StringRef>{"-pthread", "-o", output});
  std::string failure;
  int status = llvm::sys::ExecuteAndWait(driver, command, /*Env=*/std::nullopt,
                                         /*Redirects=*/{}, /*SecondsToWait=*/0,
                                         /*MemoryLimit=*/0, &failure);
  auto program = llvm::MemoryBuffer::getFile(output);
  if (status == 0 && program)
    return (*program)->getBuffer().str();
  if (failure.empty())
    failure =
        status == 0 ? "it wrote no program" : concat("exit status ", status);
  throw Error(concat("linking with '", driver, "' failed: ", failure));
}
