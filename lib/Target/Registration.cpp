#include "ppl/Target/Registration.h"

#include "ppl/Conversion/Passes.h"
#include "ppl/Dialect/Dialect.h"
#include "ppl/Frontend/Import.h"
#include "ppl/Target/CodeGen.h"
#include "ppl/Target/Pipelines.h"
#include "ppl/Transforms/Passes.h"

#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "mlir/Tools/mlir-translate/Translation.h"
#include "mlir/Transforms/Passes.h"

using namespace mlir;

void ppl::registerDialects(DialectRegistry &registry) {
  registry.insert<PPLDialect, arith::ArithDialect, cf::ControlFlowDialect,
                  func::FuncDialect, math::MathDialect, scf::SCFDialect,
                  ub::UBDialect>();
  registerBuiltinDialectTranslation(registry);
  registerLLVMDialectTranslation(registry);
}

void ppl::registerPasses() {
  ppl::registerTransformsPasses();
  ppl::registerConversionPasses();
  registerPipelines();
  mlir::registerTransformsPasses();
}

void ppl::registerTranslations() {
  registerImportTranslation();
  static llvm::cl::opt<std::string> cpu(
      "cpu", llvm::cl::init(hostCpu.str()),
      llvm::cl::desc("The processor to compile for, such as x86-64-v3"));
  auto translateTo = [](OutputKind kind) {
    return [kind](ModuleOp module, raw_ostream &out) {
      FailureOr<std::string> code = generateCode(module, cpu, kind);
      if (succeeded(code))
        out << *code;
      return LogicalResult(code);
    };
  };
  static TranslateFromMLIRRegistration toIr(
      "mlir-to-llvmir", "Translate a lowered model to optimised LLVM IR",
      translateTo(OutputKind::LlvmIr), registerDialects);
  static TranslateFromMLIRRegistration toObject(
      "mlir-to-object", "Compile a lowered model to an object file",
      translateTo(OutputKind::Object), registerDialects);
}
