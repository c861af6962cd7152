// Lists the distributions of the model on standard input, and lowers it.

#include <mlir/Parser/Parser.h>
#include <ppl/Conversion/Passes.h>
#include <ppl/Dialect/Dialect.h>
#include <ppl/Target/Pipelines.h>
#include <ppl/Target/Registration.h>
#include <ppl/Transforms/Passes.h>

int main() {
  mlir::DialectRegistry registry;
  ppl::registerDialects(registry);
  mlir::MLIRContext context(registry);
  auto module = mlir::parseSourceFile<mlir::ModuleOp>("-", &context);
  if (!module)
    return 1;
  module->walk([](ppl::SampleOp sample) {
    llvm::outs() << sample.getDistribution() << "\n";
  });

  mlir::PassManager passes(&context);
  ppl::buildLoweringPipeline(passes, {});
  if (mlir::failed(passes.run(*module)))
    return 1;
  module->print(llvm::outs());
}
