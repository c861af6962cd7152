// The two halves of `--ppl-lower-sites`.

#ifndef PPL_LIB_CONVERSION_LOWERINGS_H
#define PPL_LIB_CONVERSION_LOWERINGS_H

#include "RuntimeBuilder.h"

namespace ppl {

/// What the lowering of one function's sites depends on.
struct SiteSettings {
  /// From the module's description.
  mlir::ArrayAttr statements;
  /// Scores and reads call the user's context.
  bool isOpen;
  /// Densities are called, not inlined.
  bool isCompact;
};

// Each builds the code of an op before it and gives its results' values, or
// gives nothing if the op is not of its kind.

/// The ops that visit, score, place and write sites.
std::optional<CodeBuilder::Values> lowerSiteOp(RuntimeBuilder &builder,
                                               mlir::Operation *op,
                                               SiteSettings settings);

/// The ops on frames, changes and a particle's state.
std::optional<CodeBuilder::Values> lowerTraceOp(RuntimeBuilder &builder,
                                                mlir::Operation *op);

} // namespace ppl

#endif // PPL_LIB_CONVERSION_LOWERINGS_H
