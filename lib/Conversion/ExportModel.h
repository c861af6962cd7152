// The symbols through which the runtime finds a compiled model.

#ifndef PPL_LIB_CONVERSION_EXPORTMODEL_H
#define PPL_LIB_CONVERSION_EXPORTMODEL_H

#include "mlir/IR/BuiltinOps.h"
#include "llvm/ADT/MapVector.h"

namespace ppl {

/// Numbers the places that run-time messages can name.
class PlaceTable {
public:
  struct Entry {
    /// Null if the place is unknown.
    mlir::FileLineColRange place;
    /// The call that it was inlined into, or -1.
    int64_t caller;
  };

  int64_t indexOf(mlir::Location loc) { return indexOf(loc, -1); }

  std::vector<Entry> entries;

private:
  int64_t indexOf(mlir::Location loc, int64_t caller);

  llvm::DenseMap<std::pair<mlir::Attribute, int64_t>, int64_t> indices;
};

/// Replaces the module's description with a `runtime::CompiledModel`. The
/// functions are already in the LLVM dialect.
mlir::LogicalResult exportModel(mlir::ModuleOp module, PlaceTable &places);

} // namespace ppl

#endif // PPL_LIB_CONVERSION_EXPORTMODEL_H
