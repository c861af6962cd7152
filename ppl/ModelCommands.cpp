#include "ModelCommands.h"

#include "ppl/Runtime/Data/AddressFile.h"

#include "ppl/Graph/Graph.h"
#include "ppl/Runtime/Driver/Commands.h"
#include "ppl/Runtime/Driver/Inputs.h"
#include "ppl/Runtime/Driver/Process.h"
#include "ppl/Runtime/Support/Stopwatch.h"
#include "ppl/Target/CodeGen.h"
#include "ppl/Target/Compilation.h"
#include "ppl/Target/Jit.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Config/llvm-config.h"

namespace {

/// Some inputs are read before the model is compiled, and again to bind them. A
/// pipe can be read only once.
class RereadingEngine : public ppl::runtime::Engine {
public:
  void readAhead(const std::vector<std::string> &paths) {
    for (const std::string &path : paths)
      texts[path] = readInput(path);
  }

  std::vector<std::string> addressesIn(const std::vector<std::string> &paths) {
    readAhead(paths);
    std::vector<std::string> addresses;
    for (const std::string &path : paths)
      for (auto &entry : ppl::runtime::parseAddressFile(
               texts[path], ppl::runtime::displayName(path)))
        addresses.push_back(std::move(entry.address));
    return addresses;
  }

  std::string readInput(const std::string &path) override {
    auto known = texts.find(path);
    return known != texts.end() ? known->second : Engine::readInput(path);
  }

private:
  std::map<std::string, std::string> texts;
};

ppl::LoweringOptions loweringForRun(const ppl::runtime::RunOptions &options,
                                    RereadingEngine &engine) {
  ppl::LoweringOptions lowering = ppl::loweringFor(options.settings);
  if (options.settings.prunesPredictions())
    lowering.observed = engine.addressesIn(options.inputs.observationFiles);
  return lowering;
}

bool areGiven(const ppl::runtime::InputOptions &inputs) {
  return !inputs.dataFiles.empty() || !inputs.assignments.empty() ||
         !inputs.observationFiles.empty();
}

/// A model that is compiled and bound as for a run, and the plan of that run.
struct PlannedRun {
  PlannedRun(const ppl::Compilation &compilation,
             const ppl::LoweringOptions &lowering,
             const ppl::runtime::RunOptions &options, RereadingEngine &engine)
      : model(compilation.again().compile(lowering, ppl::hostCpu)),
        inputs(model.get(), options, engine),
        bound{inputs.description, ppl::runtime::planOf({*inputs.model,
                                                        options.settings,
                                                        inputs.start,
                                                        {},
                                                        progress})} {}

  ppl::JitModel model;
  ppl::runtime::RunInputs inputs;
  ppl::runtime::Progress progress{1};
  ppl::BoundPlan bound;
};

/// For a command that only runs the model forward.
ppl::LoweringOptions forwardOnly() {
  return {.flavours = {}, .gradientFlavours = {}};
}

} // namespace

void ppl::compileAndRun(const std::string &modelFile,
                        const runtime::RunOptions &options) {
  for (const std::string &output : {options.outputFile, options.statsFile})
    runtime::checkIsNotInput(output, modelFile);
  runtime::Stopwatch stopwatch;
  Compilation compilation(modelFile);
  RereadingEngine engine;
  JitModel model(compilation.compile(loweringForRun(options, engine), hostCpu));
  runtime::runModel(model.get(), options, stopwatch.lap(), engine);
}

void ppl::compileAndScore(const std::string &modelFile,
                          const runtime::InputOptions &inputs,
                          const std::string &traceFile,
                          runtime::GradientOptions gradient) {
  LoweringOptions lowering = forwardOnly();
  if (gradient.isWanted)
    lowering.gradientFlavours = {"written"};
  JitModel model(Compilation(modelFile).compile(lowering, hostCpu));
  runtime::printLogDensity(model.get(), inputs, traceFile, gradient);
}

void ppl::compileAndPredict(const std::string &modelFile,
                            const std::vector<std::string> &drawsFiles,
                            const runtime::RunOptions &options) {
  runtime::checkIsNotInput(options.outputFile, modelFile);
  Compilation compilation(modelFile);
  std::vector<runtime::Diagnostic> warnings = compilation.warningsForNewRows();
  RereadingEngine engine;
  LoweringOptions lowering = forwardOnly();
  // Scoring the observations needs them.
  if (!options.settings.writesLogLikelihoods) {
    engine.readAhead(options.inputs.dataFiles);
    lowering.absentData =
        runtime::absentData(compilation.dataTypes(), options.inputs, engine);
  }
  JitModel model(compilation.compile(lowering, hostCpu));
  runtime::writePredictions(model.get(), drawsFiles, options, engine);
  runtime::printWarnings(warnings);
}

void ppl::compileAndReport(const std::string &modelFile,
                           const runtime::InputOptions &inputs,
                           const runtime::DrawsOptions &draws,
                           const std::string &outputFile) {
  if (modelFile.empty())
    return runtime::writeReport(draws, {}, outputFile);
  runtime::checkIsNotInput(outputFile, modelFile);
  Compilation compilation(modelFile);
  runtime::ReportedModel model{renderGraph(compilation.factorise(),
                                           compilation.getSources(),
                                           GraphFormat::Svg),
                               nullptr, inputs};
  std::optional<JitModel> compiled;
  if (areGiven(inputs))
    model.compiled =
        &compiled.emplace(compilation.again().compile(forwardOnly(), hostCpu))
             .get();
  runtime::writeReport(draws, model, outputFile);
}

std::string ppl::graphOf(const std::string &modelFile,
                         const std::string &format,
                         const runtime::RunOptions &options) {
  auto chosen = llvm::StringSwitch<GraphFormat>(format)
                    .Case("json", GraphFormat::Json)
                    .Case("dot", GraphFormat::Dot)
                    .Case("svg", GraphFormat::Svg)
                    .Default(GraphFormat::Text);
  Compilation compilation(modelFile);
  RereadingEngine engine;
  LoweringOptions lowering = loweringForRun(options, engine);
  bool isAsked = areGiven(options.inputs) || !options.settings.without.empty();
  std::optional<PlannedRun> run;
  if ((chosen == GraphFormat::Text || chosen == GraphFormat::Json) &&
      (isAsked || compilation.dataTypes().empty())) {
    try {
      run.emplace(compilation, lowering, options, engine);
    } catch (const runtime::Error &) {
      // A graph can be drawn of a model that cannot be run.
      if (isAsked)
        throw;
    }
  }
  return renderGraph(compilation.factorise(lowering.observed),
                     compilation.getSources(), chosen,
                     run ? &run->bound : nullptr);
}

std::string ppl::versionText() {
  return "ppl-mlir " PPL_VERSION " (LLVM " LLVM_VERSION_STRING ")";
}
