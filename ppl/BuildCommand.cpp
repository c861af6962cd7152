#include "BuildCommand.h"

#include "ppl/Runtime/Draws/OutputFile.h"
#include "ppl/Runtime/Driver/Commands.h"
#include "ppl/Runtime/Driver/Process.h"
#include "ppl/Target/Compilation.h"
#include "ppl/Target/Link.h"

#include "llvm/Support/FileSystem.h"

using namespace ppl;
namespace fs = std::filesystem;

/// The build folder and an installed tree both have `lib` beside `bin`.
static fs::path findLibraries() {
  fs::path self = llvm::sys::fs::getMainExecutable(
      "ppl", reinterpret_cast<void *>(&findLibraries));
  return self.parent_path().parent_path() / "lib";
}

static std::string compile(const std::string &modelFile,
                           const BuildOptions &options) {
  LoweringOptions lowering{.name = options.name};
  if (options.isOpen)
    lowering.flavours.emplace_back("open");
  return Compilation(modelFile).compile(lowering, options.cpu);
}

/// For all who may read it.
static void makeExecutable(const std::string &path) {
  using enum fs::perms;
  if (!fs::is_regular_file(path))
    return;
  fs::perms mode = fs::status(path).permissions();
  for (auto [read, run] : {std::pair(owner_read, owner_exec),
                           {group_read, group_exec},
                           {others_read, others_exec}})
    if ((mode & read) != none)
      mode |= run;
  std::error_code failure;
  fs::permissions(path, mode, failure);
  if (failure)
    throw runtime::Error("cannot make '" + path +
                         "' executable: " + failure.message());
}

void ppl::buildModel(const std::string &modelFile,
                     const std::string &outputFile,
                     const BuildOptions &options) {
  runtime::checkIsNotInput(outputFile, modelFile);
  runtime::OutputFile output(outputFile);
  if (options.stopsAtObject) {
    output.write(compile(modelFile, options));
    return output.commit();
  }

  Linker linker(findLibraries(), options.usesMpi);
  runtime::OnInterrupt onInterrupt([&] { linker.removeFiles(); });
  std::string program = linker.link(compile(modelFile, options));
  auto lock = runtime::OnInterrupt::finish();
  output.write(program);
  output.commit();
  if (!output.isStandardOutput())
    makeExecutable(outputFile);
}
