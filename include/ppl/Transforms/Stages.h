// Lets a pass take a module that has missed some earlier stages.

#ifndef PPL_TRANSFORMS_STAGES_H
#define PPL_TRANSFORMS_STAGES_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/PassManager.h"

namespace ppl {

/// A module that an earlier release outlined still holds its model, from which
/// this brings it up to date. Functions that are out of date are dropped, and
/// noted for `addStagesBeforeLowering`.
mlir::LogicalResult upgradeDescription(mlir::ModuleOp module);

/// Adds the passes that outline again what was discarded, lay out the trace and
/// own arrays. Each does nothing where it has been done.
void addStagesBeforeLowering(mlir::ModuleOp module,
                             mlir::OpPassManager &passes);

} // namespace ppl

#endif // PPL_TRANSFORMS_STAGES_H
