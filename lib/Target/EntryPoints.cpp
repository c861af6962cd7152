#include "EntryPoints.h"

#include "llvm/Bitcode/BitcodeReader.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Linker/Linker.h"

using namespace llvm;

// By the assembler, since ccache does not see a change to an #embed file.
asm(R"(
  .pushsection .rodata
  .balign 4
ppl_bitcode_begin:
  .incbin "EntryPoints.bc"
ppl_bitcode_end:
  .popsection
)");
extern "C" [[gnu::visibility("hidden")]] const char ppl_bitcode_begin[];
extern "C" [[gnu::visibility("hidden")]] const char ppl_bitcode_end[];

static Error checkDeclarations(const Module &module,
                               const Module &entryPoints) {
  for (const Function &declared : module) {
    if (!declared.isDeclaration() || declared.isIntrinsic())
      continue;
    const Function *defined = entryPoints.getFunction(declared.getName());
    if (!defined || defined->getFunctionType() != declared.getFunctionType())
      return createStringError(
          "the runtime has no entry point '" + declared.getName() +
          "' of the type called; if an earlier release lowered "
          "this module, compile the model again");
  }
  return Error::success();
}

/// Data and constants stay as they are while compiled code runs.
/// Saying so lets LLVM load each where it is needed, past any store or call.
static void markLoadsInvariant(Function &function) {
  for (Instruction &instruction : instructions(function))
    if (isa<LoadInst>(instruction))
      instruction.setMetadata(LLVMContext::MD_invariant_load,
                              MDNode::get(function.getContext(), {}));
}

static void inlineCallsIn(Function &function) {
  for (Instruction &instruction : instructions(function))
    if (auto *call = dyn_cast<CallInst>(&instruction))
      if (Function *callee = call->getCalledFunction();
          callee && !callee->isDeclaration() &&
          !callee->hasFnAttribute(Attribute::Cold))
        call->addFnAttr(Attribute::AlwaysInline);
}

Error ppl::linkEntryPoints(Module &module) {
  Expected<std::unique_ptr<Module>> entryPoints = getLazyBitcodeModule(
      {StringRef(ppl_bitcode_begin, ppl_bitcode_end - ppl_bitcode_begin),
       "runtime"},
      module.getContext());
  if (!entryPoints)
    return entryPoints.takeError();
  if (Error error = checkDeclarations(module, **entryPoints))
    return error;
  (*entryPoints)->setTargetTriple(module.getTargetTriple());

  if (Linker::linkModules(module, std::move(*entryPoints),
                          Linker::LinkOnlyNeeded))
    return createStringError("cannot link the runtime's entry points");

  for (Function &function : module) {
    // The target machine decides these.
    for (const char *name : {"target-cpu", "target-features", "tune-cpu",
                             "min-legal-vector-width"})
      function.removeFnAttr(name);
    if (function.isDeclaration())
      continue;
    function.setLinkage(GlobalValue::InternalLinkage);
    function.setComdat(nullptr);
    if (is_contained({"ppl_data", "ppl_constant"}, function.getName()))
      markLoadsInvariant(function);
    // Faults are exceptions, which pass through these frames.
    function.setUWTableKind(UWTableKind::Sync);
    if (!function.hasOptNone())
      inlineCallsIn(function);
  }
  return Error::success();
}
