// What the passes that outline functions from a model have in common.

#ifndef PPL_LIB_TRANSFORMS_OUTLINING_H
#define PPL_LIB_TRANSFORMS_OUTLINING_H

#include "ppl/Dialect/Description.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace ppl {

/// On a sample: its sites are found by address.
inline constexpr llvm::StringLiteral keyedAttrName = "ppl.keyed";

/// Normalises the module's model, and numbers and describes its statements,
/// unless that has been done.
mlir::FailureOr<ModelOp> prepareModel(mlir::ModuleOp module);

llvm::DenseSet<mlir::Operation *> keyedStatementsOf(ModelOp model);

/// A function, in no module yet, named after the model. It takes a context and
/// then `arguments`, and holds only its return.
mlir::OwningOpRef<mlir::func::FuncOp> createFunction(ModelOp model,
                                                     const llvm::Twine &suffix,
                                                     mlir::TypeRange arguments);

/// The same, holding a copy of the model's ops.
mlir::OwningOpRef<mlir::func::FuncOp>
copyIntoFunction(ModelOp model, const llvm::Twine &suffix);

/// Moves the function into the module, and gives its entry in the description.
mlir::Attribute addFunction(mlir::ModuleOp module,
                            mlir::OwningOpRef<mlir::func::FuncOp> function);

/// Marks an array as shared wherever a second reference to it can arise, so
/// that all other writes happen in place. No op may move afterwards.
void markSharedArrays(mlir::func::FuncOp function);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_OUTLINING_H
