// The command line of `ppl`.

#include "BuildCommand.h"
#include "ModelCommands.h"

#include "ppl/Runtime/Driver/Commands.h"
#include "ppl/Runtime/Driver/Process.h"

#include <CLI/CLI.hpp>

using namespace ppl;
using namespace ppl::runtime;

namespace {
class CommandLine {
public:
  CommandLine() {
    app.set_version_flag("--version", versionText());
    app.require_subcommand(1);
    app.footer("Example:\n  ppl run model.ppl --data data.json");
    addRun();
    addPredict();
    addLoo();
    addLogp();
    addGraph();
    addBuild();
    addSummary();
    addReport();
  }

  int execute(int argc, char **argv) {
    if (std::optional<int> status = parseCommandLine(app, argc, argv))
      return *status;
    return runAsCommand(actions.at(app.get_subcommands().front()));
  }

private:
  CLI::App &add(const std::string &name, const std::string &purpose,
                const std::string &example, std::function<void()> action) {
    CLI::App *command = app.add_subcommand(name, purpose);
    command->footer("Example:\n  ppl " + name + " " + example);
    actions[command] = std::move(action);
    return *command;
  }

  void addModel(CLI::App &command) {
    command
        .add_option("MODEL", model, "A .ppl file, or .mlir in the ppl dialect")
        ->required()
        ->type_name("FILE");
  }

  void addDraws(CLI::App &command) {
    addDrawsFiles(command, draws.files);
    addKeepOption(command, draws.keep);
  }

  CLI::Option *addOutput(CLI::App &command, const std::string &help) {
    return command.add_option("-o,--output", output, help)->type_name("FILE");
  }

  void addFormat(CLI::App &command, const std::vector<std::string> &formats) {
    command.add_option("--format", format, "The default is text")
        ->check(CLI::IsMember(formats))
        ->type_name("NAME");
  }

  void addRun() {
    CLI::App &command =
        add("run", "Compiles a model, infers, and prints a summary",
            "model.ppl --data data.json --seed 1 -o draws.csv",
            [this] { compileAndRun(model, run); });
    addModel(command);
    addRunOptions(command, run);
  }

  void addPredict() {
    CLI::App &command =
        add("predict", "Draws the observations anew, once for each saved draw",
            "model.ppl draws.csv --data new.csv -o predictions.csv",
            [this] { compileAndPredict(model, draws.files, run); });
    addModel(command);
    addDrawsFiles(command, draws.files);
    addPredictOptions(command, run);
  }

  void addLoo() {
    CLI::App &command =
        add("loo", "Scores and compares fits by leave-one-out cross-validation",
            "first.csv second.csv",
            [this] { printLoo(draws.files, isHeldOut, format == "json"); });
    addDrawsFiles(command, draws.files);
    command.add_flag("--held-out", isHeldOut,
                     "The fit did not see these observations");
    addFormat(command, {"text", "json"});
  }

  void addLogp() {
    CLI::App &command =
        add("logp", "Prints the log density of one trace, whole and by factor",
            "model.ppl --data data.json --trace trace.json",
            [this] { compileAndScore(model, run.inputs, trace, gradient); });
    addModel(command);
    command.add_option("--trace", trace, "A JSON object of address and value")
        ->required()
        ->type_name("FILE");
    CLI::Option *wanted =
        command.add_flag("--gradient", gradient.isWanted,
                         "Adds the derivative by each real latent");
    command
        .add_flag("--verify", gradient.verifies,
                  "Checks the gradient against differences")
        ->needs(wanted);
    addInputOptions(command, run.inputs);
  }

  void addGraph() {
    CLI::App &command =
        add("graph", "Shows what each factor depends on, and how it is sampled",
            "model.ppl --format svg -o model.svg", [this] {
              for (const auto &inputs :
                   {run.inputs.dataFiles, run.inputs.observationFiles, {model}})
                for (const std::string &input : inputs)
                  checkIsNotInput(output, input);
              writeFile(output, graphOf(model, format, run));
            });
    addModel(command);
    addFormat(command, {"text", "json", "dot", "svg"});
    addOutput(command, "The default is standard output");
    addInputOptions(command, run.inputs);
    addWithoutOption(command, run.settings);
  }

  void addBuild() {
    CLI::App &command =
        add("build", "Makes a native program that takes the options of 'run'",
            "model.ppl -o model --cpu x86-64-v3",
            [this] { buildModel(model, output, build); });
    addModel(command);
    addOutput(command, "The program")->required();
    command
        .add_option("--cpu", build.cpu,
                    "The processor, as LLVM names it (default native)")
        ->type_name("NAME");
    CLI::Option *mpi = command.add_flag("--mpi", build.usesMpi,
                                        "Makes a program for mpirun or srun");
    CLI::Option *object =
        command
            .add_flag("--object", build.stopsAtObject,
                      "Makes an object file to link into your own program")
            ->excludes(mpi);
    command
        .add_option("--name", build.name,
                    "Exports ppl_model_NAME (default from the file's name)")
        ->type_name("NAME")
        ->needs(object);
    command
        .add_flag("--open", build.isOpen, "Adds slices for your own context")
        ->needs(object);
  }

  void addSummary() {
    CLI::App &command =
        add("summary", "Prints estimates and diagnostics of saved draws",
            "draws.csv --format json",
            [this] { printSummary(draws, format == "json"); });
    addDraws(command);
    addFormat(command, {"text", "json"});
  }

  void addReport() {
    CLI::App &command =
        add("report", "Writes saved draws as one page that works offline",
            "draws.csv --model model.ppl --data data.json -o report.html",
            [this] { compileAndReport(model, run.inputs, draws, output); });
    addDraws(command);
    addOutput(command, "The page")->required();
    CLI::Option *modelOption =
        command
            .add_option(
                "--model", model,
                "Adds this model's graph, and given its data, its predictions")
            ->type_name("FILE");
    addInputOptions(command, run.inputs);
    for (const char *name : {"--data", "--set", "--observe"})
      command.get_option(name)->needs(modelOption);
  }

  CLI::App app{"Compiles and runs probabilistic programs", "ppl"};
  std::map<const CLI::App *, std::function<void()>> actions;
  RunOptions run;
  BuildOptions build;
  GradientOptions gradient;
  DrawsOptions draws;
  bool isHeldOut = false;
  std::string model, trace, output = "-", format = "text";
};
} // namespace

int main(int argc, char **argv) { return CommandLine().execute(argc, argv); }
