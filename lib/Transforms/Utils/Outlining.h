// What the passes that outline functions from a model have in common.

#ifndef PPL_LIB_TRANSFORMS_UTILS_OUTLINING_H
#define PPL_LIB_TRANSFORMS_UTILS_OUTLINING_H

#include "ppl/Dialect/Description.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace ppl {

/// On a sample: its sites are found by address.
inline constexpr llvm::StringLiteral keyedAttrName = "ppl.keyed";

/// Numbers the factors of the module's model, and describes its name and its
/// inputs, unless that has been done. This comes before simplifying, so that
/// unused data and dead factors still count.
mlir::FailureOr<ModelOp> describeAsWritten(mlir::ModuleOp module);

/// Simplifies the module's model, outlines its set-up, and numbers and
/// describes its statements, unless that has been done.
mlir::FailureOr<ModelOp> prepareModel(mlir::ModuleOp module);

llvm::DenseSet<mlir::Operation *> keyedStatementsOf(ModelOp model);

/// A function, in no module yet, named after the model. It takes a context and
/// then `arguments`, by name and type, and holds only its return.
mlir::OwningOpRef<mlir::func::FuncOp> createFunction(
    ModelOp model, const llvm::Twine &suffix,
    llvm::ArrayRef<std::pair<llvm::StringRef, mlir::Type>> arguments);

/// The same, holding a copy of the model's ops.
mlir::OwningOpRef<mlir::func::FuncOp>
copyIntoFunction(ModelOp model, const llvm::Twine &suffix);

/// Moves the function into the module, and gives its entry in the description.
mlir::Attribute addFunction(mlir::ModuleOp module,
                            mlir::OwningOpRef<mlir::func::FuncOp> function);

/// A module that was prepared before may have been edited since.
mlir::LogicalResult checkStillDescribed(ModelOp model,
                                        mlir::ArrayAttr statements);
/// Its entry in the description's list of statements.
mlir::Attribute describeStatement(mlir::Operation *op);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_UTILS_OUTLINING_H
