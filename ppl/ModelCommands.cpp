#include "ModelCommands.h"

#include "ppl/Graph/Graph.h"
#include "ppl/Runtime/Driver/Commands.h"
#include "ppl/Runtime/Support/Stopwatch.h"
#include "ppl/Target/CodeGen.h"
#include "ppl/Target/Compilation.h"
#include "ppl/Target/Jit.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Config/llvm-config.h"

void ppl::compileAndRun(const std::string &modelFile,
                        const runtime::RunOptions &options) {
  for (const std::string &output : {options.outputFile, options.statsFile})
    runtime::checkIsNotInput(output, modelFile);
  runtime::Stopwatch stopwatch;
  JitModel model(
      Compilation(modelFile).compile(loweringFor(options.settings), hostCpu));
  runtime::Engine engine;
  runtime::runModel(model.get(), options, stopwatch.lap(), engine);
}

void ppl::compileAndScore(const std::string &modelFile,
                          const runtime::InputOptions &inputs,
                          const std::string &traceFile) {
  JitModel model(Compilation(modelFile).compile({.flavours = {}}, hostCpu));
  runtime::printLogDensity(model.get(), inputs, traceFile);
}

std::string ppl::graphOf(const std::string &modelFile,
                         const std::string &format) {
  Compilation compilation(modelFile);
  return renderGraph(compilation.factorise(), compilation.getSources(),
                     llvm::StringSwitch<GraphFormat>(format)
                         .Case("json", GraphFormat::Json)
                         .Case("dot", GraphFormat::Dot)
                         .Case("svg", GraphFormat::Svg)
                         .Default(GraphFormat::Text));
}

std::string ppl::versionText() {
  return "ppl-mlir " PPL_VERSION " (LLVM " LLVM_VERSION_STRING ")";
}
