#include "ppl/Target/Registration.h"

#include "mlir/Tools/mlir-translate/MlirTranslateMain.h"

int main(int argc, char **argv) {
  ppl::registerTranslations();
  return llvm::failed(mlir::mlirTranslateMain(
      argc, argv, "Translates probabilistic programs\n"));
}
