#include "Optimise.h"

#include "VectorMaths.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/StandardInstrumentations.h"
#include "llvm/Support/StringSaver.h"
#include "llvm/Transforms/IPO/GlobalDCE.h"
#include "llvm/Transforms/Scalar/InstSimplifyPass.h"

using namespace llvm;

/// The entry points arrive optimised and there is no call graph left, so a
/// short list gives the code of -O2 in a fraction of its time.
constexpr const char *pipeline =
    "always-inline,globaldce,function("
    "simplifycfg,sroa,early-cse<memssa>,instcombine<no-verify-fixpoint>,"
    "jump-threading,simplifycfg,"
    "loop-mssa(licm<no-allowspeculation>,loop-rotate,licm,"
    "simple-loop-unswitch),"
    "simplifycfg,instcombine<no-verify-fixpoint>,"
    "loop(indvars,loop-deletion,loop-unroll-full),gvn,"
    "loop-mssa(licm),dse,adce,simplifycfg,instcombine<no-verify-fixpoint>,"
    "inject-tli-mappings,loop-vectorize,early-cse,"
    "instcombine<no-verify-fixpoint>,loop-mssa(licm),div-rem-pairs,simplifycfg"
    ")";

namespace {
/// Each block of a recursive function takes all its live values as arguments,
/// which makes blocks times values phis. Most merge a value with itself, and
/// would slow register allocation in a function that skips the pipeline.
struct SimplifyCompact : PassInfoMixin<SimplifyCompact> {
  static bool isRequired() { return true; }
  static PreservedAnalyses run(Function &function,
                               FunctionAnalysisManager &analyses) {
    return function.hasOptNone() ? InstSimplifyPass().run(function, analyses)
                                 : PreservedAnalyses::all();
  }
};
} // namespace

void ppl::optimise(Module &module, TargetMachine &machine) {
  BumpPtrAllocator allocator;
  StringSaver names(allocator);
  TargetLibraryInfoImpl library(machine.getTargetTriple());
  addVectorMaths(library, machine, names);

  LoopAnalysisManager loops;
  FunctionAnalysisManager functions;
  CGSCCAnalysisManager cycles;
  ModuleAnalysisManager modules;
  PassInstrumentationCallbacks callbacks;
  OptNoneInstrumentation skipsCompact(/*DebugLogging=*/false);
  skipsCompact.registerCallbacks(callbacks);
  PassBuilder builder(&machine, {}, std::nullopt, &callbacks);
  functions.registerPass([&] { return TargetLibraryAnalysis(library); });
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(cycles);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, cycles, modules);

  ModulePassManager passes;
  cantFail(builder.parsePassPipeline(passes, pipeline));
  passes.addPass(createModuleToFunctionPassAdaptor(InlineVectorMaths()));
  passes.addPass(createModuleToFunctionPassAdaptor(SimplifyCompact()));
  passes.addPass(GlobalDCEPass());
  passes.run(module, modules);
}
