// The options that `ppl` and the programs that it builds have in common.

#ifndef PPL_RUNTIME_DRIVER_OPTIONS_H
#define PPL_RUNTIME_DRIVER_OPTIONS_H

#include "ppl/Runtime/Inference/Settings.h"
#include "ppl/Runtime/Model/BoundModel.h"

#include <optional>

namespace CLI {
class App;
} // namespace CLI

namespace ppl::runtime {

struct InputOptions {
  std::vector<std::string> dataFiles;
  std::vector<std::string> assignments;
  std::vector<std::string> observationFiles;
  Limits limits;
};

struct RunOptions {
  /// Picks one at random and prints it, unless one was given.
  void chooseSeed();
  InputOptions inputs;
  Settings settings;
  bool hasSeed = false;
  std::string initFile;
  std::string outputFile;
  std::string statsFile;
  bool isQuiet = false;
};

/// Saved draws, as the commands that read them take them.
struct DrawsOptions {
  /// Each gives further chains.
  std::vector<std::string> files;
  std::vector<std::string> keep;
};

void addDrawsFiles(CLI::App &command, std::vector<std::string> &files);
void addKeepOption(CLI::App &command, std::vector<std::string> &keep);
void addWithoutOption(CLI::App &command, Settings &settings);
void addInputOptions(CLI::App &command, InputOptions &options);
/// Sets the command's callback, which checks the options against each other.
void addRunOptions(CLI::App &command, RunOptions &options);

/// Those of `run` that `predict` has too. It sets the command's callback.
void addPredictOptions(CLI::App &command, RunOptions &options);

/// Gives the exit status if the program should end: after help, or wrong usage.
std::optional<int> parseCommandLine(CLI::App &app, int argc, char **argv);
/// The same for the command line of a program that `ppl build` made.
std::optional<int> parseProgramOptions(RunOptions &options, int argc,
                                       char **argv);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DRIVER_OPTIONS_H
