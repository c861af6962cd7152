// Makes the dialect, its passes and its translations known to a tool.

#ifndef PPL_TARGET_REGISTRATION_H
#define PPL_TARGET_REGISTRATION_H

#include "mlir/IR/DialectRegistry.h"

namespace ppl {

/// The ppl dialect and all that it lowers through.
void registerDialects(mlir::DialectRegistry &registry);
void registerPasses();
void registerTranslations();

} // namespace ppl

#endif // PPL_TARGET_REGISTRATION_H
