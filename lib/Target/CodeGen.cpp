#include "ppl/Target/CodeGen.h"

#include "EntryPoints.h"
#include "Optimise.h"

#include "ppl/Conversion/Passes.h"

#include "mlir/Target/LLVMIR/Export.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/TargetParser/Host.h"
#include "llvm/TargetParser/SubtargetFeature.h"
#include "llvm/TargetParser/X86TargetParser.h"

using namespace ppl;
using llvm::StringRef;

static llvm::Expected<std::unique_ptr<llvm::TargetMachine>>
createMachine(StringRef cpu) {
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  llvm::Triple triple(llvm::sys::getProcessTriple());
  std::string problem;
  const llvm::Target *target =
      llvm::TargetRegistry::lookupTarget(triple, problem);
  if (!target)
    return llvm::createStringError(problem);

  llvm::SubtargetFeatures features;
  if (cpu == hostCpu) {
    cpu = llvm::sys::getHostCPUName();
    for (const auto &[name, isPresent] : llvm::sys::getHostCPUFeatures())
      features.AddFeature(name, isPresent);
  }
  std::unique_ptr<llvm::MCSubtargetInfo> any(
      target->createMCSubtargetInfo(triple, "", ""));
  if (!any->isCPUStringValid(cpu))
    return llvm::createStringError(
        "unknown processor '" + cpu +
        "'; give 'native' or a name of LLVM's, such as 'x86-64-v3'");
  if (triple.isX86_64() && features.getFeatures().empty() &&
      llvm::X86::parseArchX86(cpu, /*Only64Bit=*/true) == llvm::X86::CK_None &&
      cpu != "generic")
    return llvm::createStringError("the processor '" + cpu +
                                   "' cannot run 64-bit code");
  // In one section, the JIT's linker takes functions times calls.
  llvm::TargetOptions options;
  options.FunctionSections = true;
  return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(
      triple, cpu, features.getString(), options, llvm::Reloc::PIC_));
}

/// Lets the runtime refuse a processor that lacks the instructions.
static void recordProcessor(llvm::Module &module,
                            const llvm::TargetMachine &machine) {
  llvm::GlobalVariable *global = module.getNamedGlobal(processorSymbol);
  if (!global)
    return;
  std::string text = machine.getTargetCPU().str();
  for (const llvm::SubtargetFeatureKV &feature :
       machine.getMCSubtargetInfo()->getEnabledProcessorFeatures())
    text.append(" ").append(feature.Key);
  global->replaceInitializer(
      llvm::ConstantDataArray::getString(module.getContext(), text));
  global->setLinkage(llvm::GlobalValue::PrivateLinkage);
}

/// The time of LLVM's good register allocator grows with the square of this.
static bool isHuge(const llvm::Function &function) {
  constexpr unsigned mostInstructions = 10'000;
  return function.hasOptNone() &&
         function.getInstructionCount() > mostInstructions;
}

static llvm::Expected<std::string> compile(llvm::Module &module, StringRef cpu,
                                           OutputKind kind) {
  auto machine = createMachine(cpu);
  if (!machine)
    return machine.takeError();
  module.setTargetTriple((*machine)->getTargetTriple());
  module.setDataLayout((*machine)->createDataLayout());
  recordProcessor(module, **machine);
  if (llvm::Error error = linkEntryPoints(module))
    return error;
  optimise(module, **machine);

  llvm::SmallString<0> bytes;
  llvm::raw_svector_ostream out(bytes);
  if (kind == OutputKind::LlvmIr) {
    out << module;
    return std::string(bytes);
  }
  if (llvm::any_of(module, isHuge))
    (*machine)->setOptLevel(llvm::CodeGenOptLevel::None);
  llvm::legacy::PassManager passes;
  if ((*machine)->addPassesToEmitFile(passes, out, nullptr,
                                      llvm::CodeGenFileType::ObjectFile))
    return llvm::createStringError("LLVM cannot write objects for this target");
  passes.run(module);
  return std::string(bytes);
}

mlir::FailureOr<std::string> ppl::generateCode(mlir::ModuleOp lowered,
                                               StringRef cpu, OutputKind kind) {
  for (mlir::Operation &op : *lowered.getBody())
    if (op.getName().getDialectNamespace() != "llvm")
      return mlir::emitError(op.getLoc())
             << "expected a lowered model, found '" << op.getName()
             << "'; run ppl-opt --ppl-to-llvm first";
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  std::unique_ptr<llvm::Module> module =
      mlir::translateModuleToLLVMIR(lowered, context, "model");
  if (!module)
    return mlir::failure();
  llvm::Expected<std::string> code = compile(*module, cpu, kind);
  if (!code)
    return mlir::emitError(mlir::UnknownLoc::get(lowered.getContext()),
                           toString(code.takeError()));
  return *code;
}
