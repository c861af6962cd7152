#include "Optimise.h"

#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/StandardInstrumentations.h"
#include "llvm/Support/StringSaver.h"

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
    "),globaldce";

/// glibc's libmvec. LLVM's own table stops at AVX2, and does not ask whether
/// the processor has that.
static void addVectorMaths(TargetLibraryInfoImpl &library,
                           const TargetMachine &machine, StringSaver &names) {
  struct Width {
    const char *feature;
    char letter;
    unsigned lanes;
  };
  if (!machine.getTargetTriple().isX86_64())
    return;
  for (auto [feature, letter, lanes] :
       {Width{"+sse2", 'b', 2}, {"+avx2", 'd', 4}, {"+avx512f", 'e', 8}}) {
    if (!machine.getMCSubtargetInfo()->checkFeatures(feature))
      continue;
    for (StringRef name : {"log", "exp", "pow", "sin", "cos"}) {
      std::string shape =
          "N" + std::to_string(lanes) + (name == "pow" ? "vv" : "v");
      library.addVectorizableFunctions(
          VecDesc(names.save("llvm." + name + ".f64"),
                  names.save("_ZGV" + Twine(letter) + shape + "_" + name),
                  ElementCount::getFixed(lanes), /*Masked=*/false,
                  names.save("_ZGV_LLVM_" + shape), std::nullopt));
    }
  }
}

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
  passes.run(module, modules);
}
