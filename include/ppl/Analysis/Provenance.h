// Which sample statements a value can depend on (the paper's Algorithm 1).

#ifndef PPL_ANALYSIS_PROVENANCE_H
#define PPL_ANALYSIS_PROVENANCE_H

#include "ppl/Dialect/Dialect.h"

#include "llvm/ADT/MapVector.h"

namespace ppl {

/// On a factor: the numbers of the sample statements that it depends on.
inline constexpr llvm::StringLiteral dependsOnAttrName = "ppl.depends_on";

/// For each factor of a model whose factors are numbered: the provenance of its
/// address, parameters, observed value and enclosing conditions, in order.
mlir::FailureOr<llvm::MapVector<mlir::Operation *, llvm::SmallVector<int64_t>>>
computeDependencies(ModelOp model);

int64_t factorNumber(mlir::Operation *factor);
/// Reads `ppl.depends_on`.
llvm::ArrayRef<int64_t> dependenciesOf(mlir::Operation *factor);

} // namespace ppl

#endif // PPL_ANALYSIS_PROVENANCE_H
