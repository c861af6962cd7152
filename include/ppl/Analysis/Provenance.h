// Which sample statements a value can depend on (the paper's Algorithm 1).

#ifndef PPL_ANALYSIS_PROVENANCE_H
#define PPL_ANALYSIS_PROVENANCE_H

#include "ppl/Analysis/StatementSet.h"
#include "ppl/Dialect/Dialect.h"

#include "llvm/ADT/MapVector.h"

namespace ppl {

/// On a factor: the numbers of the sample statements that it depends on.
inline constexpr llvm::StringLiteral dependsOnAttrName = "ppl.depends_on";

/// The provenance of each value under `root` that has any. The factors must be
/// numbered.
llvm::DenseMap<mlir::Value, StatementSet>
computeProvenance(mlir::Operation *root);

/// For each factor of a model whose factors are numbered: the provenance of its
/// address, parameters, observed value and enclosing conditions, in order.
mlir::FailureOr<llvm::MapVector<mlir::Operation *, llvm::SmallVector<int64_t>>>
computeDependencies(ModelOp model);

int64_t factorNumber(mlir::Operation *factor);

/// The factor numbers of the sample statements under `root`, in order.
llvm::SmallVector<int64_t> sampleNumbersIn(mlir::Operation *root);

/// Reads `ppl.depends_on`.
llvm::ArrayRef<int64_t> dependenciesOf(mlir::Operation *factor);

} // namespace ppl

#endif // PPL_ANALYSIS_PROVENANCE_H
