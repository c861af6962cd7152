// Turns the text of a model into the ppl dialect.

#ifndef PPL_FRONTEND_IMPORT_H
#define PPL_FRONTEND_IMPORT_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"

namespace llvm {
class SourceMgr;
} // namespace llvm

namespace ppl {

/// The size of the largest model, as UTF-8.
inline constexpr size_t maxSourceBytes = size_t{4} << 20;

/// Imports the main buffer, which is UTF-8 with LF line ends, as a module that
/// holds one `ppl.model`. Returns null after emitting a diagnostic.
mlir::OwningOpRef<mlir::ModuleOp> importModel(llvm::SourceMgr &sources,
                                              mlir::MLIRContext *context);

/// Registers `--import-ppl`, which also decodes the file.
void registerImportTranslation();

} // namespace ppl

#endif // PPL_FRONTEND_IMPORT_H
