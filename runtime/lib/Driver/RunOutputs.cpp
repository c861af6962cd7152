#include "RunOutputs.h"

#include "ppl/Runtime/Draws/DrawsCsv.h"
#include "ppl/Runtime/Driver/Commands.h"
#include "ppl/Runtime/Support/Format.h"

#include <filesystem>

namespace ppl::runtime {

namespace fs = std::filesystem;

static void openOutput(std::optional<OutputFile> &file, const std::string &path,
                       const RunOptions &options) {
  if (path.empty())
    return;
  for (const auto &inputs : {options.inputs.dataFiles,
                             options.inputs.observationFiles,
                             {options.initFile}})
    for (const std::string &input : inputs)
      checkIsNotInput(path, input);
  file.emplace(path);
}

RunOutputs::RunOutputs(const RunOptions &options) {
  openOutput(draws, options.outputFile, options);
  openOutput(stats, options.statsFile, options);
  if (!draws || !stats || draws->isStandardOutput())
    return;
  std::error_code ignored;
  auto resolve = [&](const OutputFile &file) {
    return fs::weakly_canonical(fs::absolute(file.path()), ignored);
  };
  if (resolve(*draws) == resolve(*stats) &&
      !fs::is_character_file(draws->path(), ignored))
    throw Error(concat("-o and --stats both name '", draws->path(), "'"));
}

bool RunOutputs::usesStandardOutput() const {
  return (draws && draws->isStandardOutput()) ||
         (stats && stats->isStandardOutput());
}

void RunOutputs::writeDraws(const DrawStore &store) {
  if (!draws)
    return;
  writeDrawsCsv(store, *draws);
  draws->commit();
}

void RunOutputs::writeStats(std::string_view json) {
  if (!stats)
    return;
  stats->write(json);
  stats->commit();
}

/// `draws.partial.csv`, or the first of `draws.partial-2.csv`, ... that is
/// free.
static std::string unusedNameBeside(const fs::path &path) {
  for (int number = 1;; ++number) {
    fs::path name = path;
    name.replace_extension(concat("partial",
                                  number > 1 ? concat("-", number) : "",
                                  path.extension().string()));
    if (std::error_code ignored; !fs::exists(name, ignored))
      return name;
  }
}

std::optional<Note> RunOutputs::rescueDraws(DrawStore &store,
                                            bool isAfterFault) {
  store.freeze();
  if (!draws || store.drawCount() == 0)
    return std::nullopt;
  std::error_code missing;
  if (isAfterFault && !draws->isStandardOutput() &&
      fs::is_regular_file(draws->path(), missing) &&
      fs::file_size(draws->path(), missing) > 0)
    draws.emplace(unusedNameBeside(draws->path()));
  writeDraws(store);
  return Note{{},
              concat("the ", store.drawCount(), " draws so far are in '",
                     draws->path(), "'")};
}

} // namespace ppl::runtime
