// What `--ppl-factorise` does, for passes that need it done.

#ifndef PPL_LIB_TRANSFORMS_FACTORISE_H
#define PPL_LIB_TRANSFORMS_FACTORISE_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Numbers the factors in order, unless all have numbers, which it then checks.
mlir::LogicalResult numberFactors(ModelOp model);

/// `observed` are addresses that will be observed from outside.
mlir::LogicalResult factorise(ModelOp model,
                              llvm::ArrayRef<std::string> observed = {});

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_FACTORISE_H
