// Computes logs of probabilities and rates from how they were made, so that
// nothing is lost where they round to 0 or 1.

#ifndef PPL_LIB_TRANSFORMS_SIMPLIFY_LOGARITHMETIC_H
#define PPL_LIB_TRANSFORMS_SIMPLIFY_LOGARITHMETIC_H

#include "ppl/Analysis/Saturation.h"
#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Runtime/Distributions/Distribution.h"

namespace ppl {

using LinkScale = runtime::Link::Scale;

/// Builds the link value of one real: its log, or its log odds. The result is
/// NaN where the real itself holds all that is known. It is infinite only where
/// the real is exactly 0 or 1, so the runtime can tell that from rounding.
class LogArithmetic {
public:
  /// Gives the link value that travels beside a value from an array, a branch
  /// or a loop, or null if none does.
  using Companions = llvm::function_ref<mlir::Value(mlir::Value, LinkScale)>;

  LogArithmetic(CodeBuilder &builder, const Saturation &saturation,
                Companions companions)
      : builder(builder), saturation(saturation), companions(companions) {}

  mlir::Value linkValueOf(mlir::Value value, LinkScale scale);

  /// `link`, unless that is NaN.
  mlir::Value orElse(mlir::Value link, mlir::Value fallback);

private:
  /// Where the link value costs little, so that it needs no test; else null.
  mlir::Value directLinkOf(mlir::Value value, LinkScale scale);
  bool hasDirectLog(mlir::Value value, unsigned depth) const;

  mlir::Value logOf(mlir::Value value, unsigned depth);
  mlir::Value logComplementOf(mlir::Value value, unsigned depth);
  mlir::Value logComplementOfMixture(mlir::Operation *sum, unsigned depth);
  /// For `?:`, `min` and `max`: applies `part` to each side and chooses.
  mlir::Value ofChoice(mlir::Operation *op,
                       llvm::function_ref<mlir::Value(mlir::Value)> part,
                       bool partRises);

  mlir::Value real(double value) { return builder.real(value); }
  mlir::Value logOfSum(mlir::Value firstLog, mlir::Value secondLog);
  mlir::Value plainLogComplement(mlir::Value value);
  /// Turns a -inf that may come from rounding into NaN.
  mlir::Value unlessRounded(mlir::Value log);

  CodeBuilder &builder;
  const Saturation &saturation;
  Companions companions;
};

/// For a choice between two formulas for one number.
mlir::Value compareSeamlessly(CodeBuilder &builder,
                              mlir::arith::CmpFPredicate predicate,
                              mlir::Value lhs, mlir::Value rhs);

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_SIMPLIFY_LOGARITHMETIC_H
