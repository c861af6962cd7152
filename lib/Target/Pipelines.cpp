#include "ppl/Target/Pipelines.h"

#include "ppl/Conversion/Passes.h"
#include "ppl/Transforms/Passes.h"

using namespace mlir;

ppl::LoweringOptions ppl::loweringFor(const runtime::Settings &settings) {
  LoweringOptions options{{}, settings.needsResumeFunctions()};
  if (!settings.flavour().empty())
    options.flavours.push_back(settings.flavour());
  return options;
}

void ppl::buildLoweringPipeline(OpPassManager &passes,
                                const LoweringOptions &options) {
  passes.addPass(createFactorise());
  passes.addPass(createOutlineReplay());
  if (!options.flavours.empty())
    passes.addPass(createSlice({llvm::to_vector(options.flavours)}));
  if (options.outlinesResume)
    passes.addPass(createOutlineResume());
  passes.addPass(createLowerSites());
  passes.addPass(createLowerValues());
  passes.addPass(createConvertToSCF());
  passes.addPass(createConvertToLLVM());
}

namespace {
struct Flags : PassPipelineOptions<Flags> {
  Option<bool> open{*this, "open",
                    llvm::cl::desc("Also outline slices for a user's context")};
};
} // namespace

void ppl::registerPipelines() {
  static PassPipelineRegistration<Flags> registration(
      "ppl-to-llvm", "Lowers a model to the LLVM dialect, for every method",
      [](OpPassManager &passes, const Flags &flags) {
        LoweringOptions options;
        if (flags.open)
          options.flavours.emplace_back("open");
        buildLoweringPipeline(passes, options);
      });
}
