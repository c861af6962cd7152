#include "ppl/Runtime/Driver/Program.h"

#include "ppl/Runtime/Driver/Commands.h"
#include "ppl/Runtime/Driver/Process.h"

namespace ppl::runtime {

int runProgram(const CompiledModel &model, int argc, char **argv,
               Engine &engine) {
  RunOptions options;
  if (std::optional<int> status = parseProgramOptions(options, argc, argv))
    return *status;
  return runAsCommand([&] {
    for (const std::string &output : {options.outputFile, options.statsFile})
      checkIsNotInput(output, argv[0]);
    runModel(model, options, /*compileSeconds=*/0, engine);
  });
}

} // namespace ppl::runtime
