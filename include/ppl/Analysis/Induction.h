// Ints that move by a fixed step from one pass of a loop to the next.

#ifndef PPL_ANALYSIS_INDUCTION_H
#define PPL_ANALYSIS_INDUCTION_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// `base + offset + step * pass`, where passes count from 0.
struct Induction {
  mlir::Operation *loop;
  /// Defined outside the loop; may be null.
  mlir::Value base;
  int64_t offset;
  /// Never 0.
  int64_t step;
};

std::optional<Induction> inductionOf(mlir::Value value);

} // namespace ppl

#endif // PPL_ANALYSIS_INDUCTION_H
