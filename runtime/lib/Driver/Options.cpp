#include "ppl/Runtime/Driver/Options.h"

#include "ppl/Runtime/Driver/Process.h"
#include "ppl/Runtime/Support/Format.h"

#include <CLI/CLI.hpp>
#include <charconv>
#include <random>

namespace ppl::runtime {

/// Decimal, or whole in scientific notation. CLI11 would read 010 as octal and
/// let a negative seed wrap around.
template <typename Int>
static Int parseCount(const std::string &option, const std::string &text) {
  const char *begin = text.data(), *end = begin + text.size();
  Int count = 0;
  if (auto read = std::from_chars(begin, end, count);
      read.ec == std::errc() && read.ptr == end && !text.starts_with('-'))
    return count;
  double real = 0;
  if (auto read = std::from_chars(begin, end, real);
      read.ec == std::errc() && read.ptr == end && real >= 0 && real < 0x1p53 &&
      real == std::trunc(real))
    return static_cast<Int>(real);
  throw CLI::ValidationError(concat(option, " needs a whole number from 0 to ",
                                    std::numeric_limits<Int>::max(), ", not '",
                                    text, "'"));
}

template <typename Int>
static CLI::Option *addCount(CLI::App &command, const std::string &name,
                             Int &target, const std::string &help) {
  return command
      .add_option_function<std::string>(
          name,
          [name, &target](const std::string &text) {
            target = parseCount<Int>(name, text);
          },
          target == 0 ? help : concat(help, " (default ", target, ")"))
      ->type_name("N");
}

static void addList(CLI::App &command, const std::string &name,
                    std::vector<std::string> &target, const char *type,
                    const std::string &help) {
  command
      .add_option(
          name,
          // As they are: CLI11 would split a value such as [1,2].
          [&target](const std::vector<std::string> &values) {
            target = values;
            return true;
          },
          help + "; repeatable")
      ->type_name(type)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

static void addFile(CLI::App &command, const std::string &name,
                    std::string &target, const std::string &help) {
  command.add_option(name, target, help)
      ->type_name("FILE")
      ->check([](const std::string &path) {
        return path.empty() ? "the file name is empty" : "";
      });
}

void addDrawsFiles(CLI::App &command, std::vector<std::string> &files) {
  command
      .add_option(
          "DRAWS",
          [&files](const std::vector<std::string> &paths) {
            files = paths;
            return true;
          },
          "CSV files of draws; - is standard input")
      ->required()
      ->expected(1, -1)
      ->allow_extra_args()
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->type_name("FILE");
}

void addKeepOption(CLI::App &command, std::vector<std::string> &keep) {
  addList(command, "--keep", keep, "GLOB",
          "Keeps only these columns; * and ? are special");
}

void addWithoutOption(CLI::App &command, Settings &settings) {
  addList(command, "--without", settings.without, "KERNEL",
          "Leaves a kernel or a warm-up device out of mcmc");
}

void addInputOptions(CLI::App &command, InputOptions &options) {
  addList(command, "--data", options.dataFiles, "FILE",
          "Binds 'data' names from JSON, CSV, TSV or R's dump format; - is "
          "standard input");
  addList(command, "--set", options.assignments, "NAME=VALUE",
          "Binds one 'data' scalar");
  addList(command, "--observe", options.observationFiles, "FILE",
          "Observes addresses, from a JSON object of address and value");
  addCount(command, "--max-sites", options.limits.sites,
           "The most sites in one execution");
  addCount(command, "--max-passes", options.limits.passes,
           "The most loop passes and calls in one execution");
  addCount(command, "--max-depth", options.limits.depth,
           "The deepest that calls may nest");
}

static void addMethod(CLI::App &command, Method &method) {
  auto choose = [&method](const std::string &name) {
    const auto *found = std::ranges::find(methodNames, name);
    if (found == std::end(methodNames))
      throw CLI::ValidationError(concat(
          "--method must be mcmc, lmh, smc, bbvi or prior, not '", name, "'"));
    method = static_cast<Method>(found - methodNames);
  };
  command
      .add_option_function<std::string>(
          "--method", choose, "mcmc (default), lmh, smc, bbvi or prior")
      ->type_name("NAME");
}

static void addSeedAndColumns(CLI::App &command, Settings &settings) {
  addCount(command, "--seed", settings.seed,
           "Fixes the draws (default random, and printed)");
  addKeepOption(command, settings.keep);
  command.add_flag("--log-lik", settings.writesLogLikelihoods,
                   "Adds a column log_lik[ADDRESS] for each observation");
}

static void addSettings(CLI::App &command, Settings &settings) {
  addMethod(command, settings.method);
  addSeedAndColumns(command, settings);
  addCount(command, "--chains", settings.chains, "Chains of mcmc and lmh");
  addCount(command, "--threads", settings.threads,
           "Threads, which do not change the draws (default one a core)");
  addCount(command, "--draws", settings.draws, "Draws to keep from each chain");
  addCount(command, "--warmup", settings.warmup, "Draws to discard first");
  addCount(command, "--thin", settings.thin, "")
      ->description(
          "Iterations for each draw (default 1, or for mcmc chosen in "
          "warm-up)");
  addCount(command, "--temperatures", settings.temperatures,
           "Rungs of parallel tempering in mcmc (default none)");
  addWithoutOption(command, settings);
  addCount(command, "--particles", settings.particles, "Particles of smc");
  addCount(command, "--steps", settings.steps, "Gradient steps of bbvi");
  addCount(command, "--gradient-samples", settings.gradientSamples,
           "Samples for each step of bbvi");
  command
      .add_option("--learning-rate", settings.learningRate,
                  concat("The first step size of bbvi (default ",
                         settings.learningRate, ")"))
      ->type_name("X");
  command.add_flag_callback(
      "--no-baseline", [&settings] { settings.usesBaseline = false; },
      "Turns off the control variates of bbvi");
  command.add_flag(
      "--score-function", settings.usesScoreFunction,
      "Makes bbvi use the score-function estimator for every latent");

  command.add_flag_callback(
      "--no-slicing", [&settings] { settings.isSliced = false; },
      "Executes the whole program at each step");
  command.add_flag("--verify", settings.verifies,
                   "Checks each sliced step against full re-execution");
}

void addRunOptions(CLI::App &command, RunOptions &options) {
  addInputOptions(command, options.inputs);
  addSettings(command, options.settings);
  addFile(command, "--init", options.initFile,
          "Starts chains from a JSON object of address and value");
  addFile(command, "-o,--output", options.outputFile,
          "Writes the draws as CSV; - is standard output");
  addFile(command, "--stats", options.statsFile,
          "Writes the run's statistics as JSON");
  command.add_flag("--quiet", options.isQuiet,
                   "Shows no progress and no table");
  command.callback([&] {
    options.hasSeed = command.count("--seed") > 0;
    options.settings.choosesSweeps = command.count("--thin") == 0;
    try {
      options.settings.check();
    } catch (const Error &error) {
      throw CLI::ValidationError(error.what());
    }
  });
}

void addPredictOptions(CLI::App &command, RunOptions &options) {
  addInputOptions(command, options.inputs);
  addSeedAndColumns(command, options.settings);
  addFile(command, "-o,--output", options.outputFile,
          "Writes the predictions as CSV; - is standard output");
  command.get_option("--output")->required();
  command.callback([&] { options.hasSeed = command.count("--seed") > 0; });
}

void RunOptions::chooseSeed() {
  if (hasSeed)
    return;
  settings.seed = std::random_device()();
  std::fputs(concat("seed: ", settings.seed, "\n").c_str(), stderr);
}

/// "; did you mean ...?" for the first word that no option or command took.
static std::string hintFor(const CLI::App &command) {
  std::vector<std::string> names, unknown = command.remaining();
  for (const CLI::Option *option : command.get_options())
    names.push_back(option->get_name());
  for (const CLI::App *inner : command.get_subcommands({}))
    names.push_back(inner->get_name());
  std::optional<std::string> nearest;
  if (!unknown.empty())
    nearest = nearestName(unknown.front(), names);
  return nearest ? concat("; did you mean '", *nearest, "'?") : "";
}

std::optional<int> parseCommandLine(CLI::App &app, int argc, char **argv) {
  try {
    app.parse(argc, argv);
    return std::nullopt;
  } catch (const CLI::Success &request) {
    return app.exit(request);
  } catch (const CLI::ParseError &error) {
    std::vector<CLI::App *> chosen = app.get_subcommands();
    const CLI::App &command = chosen.empty() ? app : *chosen.front();
    std::string name =
        app.get_name() + (chosen.empty() ? "" : " " + command.get_name());
    printDiagnostic({{},
                     error.what() + hintFor(command),
                     {{{}, concat("see '", name, " --help'")}}},
                    "error");
    return wrongUsageStatus;
  }
}

std::optional<int> parseProgramOptions(RunOptions &options, int argc,
                                       char **argv) {
  CLI::App app("Runs a compiled model, and prints a summary");
  app.set_version_flag("--version", "ppl-mlir " PPL_VERSION);
  addRunOptions(app, options);
  return parseCommandLine(app, argc, argv);
}

} // namespace ppl::runtime
