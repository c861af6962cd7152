// Passes that lower outlined functions to the LLVM dialect.

include "mlir/Pass/PassBase.td"

def LowerSites : Pass<"ppl-lower-sites", "::mlir::ModuleOp"> {
  let summary = "Gives visit, score, read and suspend their code";
  let description = [{
    Runs `--ppl-lay-out-trace` and `--ppl-own-arrays` where they have not run.
    Then erases the model, and turns the ops that reach the trace into calls of the
    runtime's entry points. Densities are later inlined, except in the
    straight-line functions of a large model, which call shared code so that
    compile time stays linear.
  }];
  let options = [
    Option<"largeModel", "large-model", "unsigned",
           "::ppl::runtime::thresholds::largeModelStatements",
           "The number of statements from which a model counts as large">
  ];
  let dependentDialects = ["::mlir::func::FuncDialect"];
}

def LowerValues : Pass<"ppl-lower-values", "::mlir::ModuleOp"> {
  let summary = "Lowers ints, strings and arrays to `arith` and runtime calls";
  let description = [{
    A comprehension gets its whole array before its first pass. A loop that
    allocates gives back its garbage as it goes.
  }];
}

def ConvertToSCF : Pass<"convert-ppl-to-scf", "::mlir::ModuleOp"> {
  let summary = "Lowers branches and loops to `scf`, counting their passes";
  let dependentDialects = ["::mlir::scf::SCFDialect"];
}

def ConvertToLLVM : Pass<"convert-ppl-to-llvm", "::mlir::ModuleOp"> {
  let summary = "Lowers what is left to the LLVM dialect";
  let description = [{
    Takes `scf`, `arith`, `math`, `func` and the runtime calls. The functions
    become private, and the module exports `ppl_model_NAME`, which holds the ABI
    version, the description as JSON, and the table of functions.
  }];
  let dependentDialects = [
    "::mlir::LLVM::LLVMDialect", "::mlir::cf::ControlFlowDialect"
  ];
}
