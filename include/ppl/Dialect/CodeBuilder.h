// Shorthand for building the bodies of outlined functions.

#ifndef PPL_DIALECT_CODEBUILDER_H
#define PPL_DIALECT_CODEBUILDER_H

#include "ppl/Dialect/Dialect.h"

#include "mlir/IR/Builders.h"

namespace ppl {

/// On `ppl.runtime`: the call gets the op's place as a last argument.
inline constexpr llvm::StringLiteral locatedAttrName = "located";
/// On `ppl.store`: the whole column was saved, so this write needs no log.
inline constexpr llvm::StringLiteral savedAttrName = "saved";

/// Folds as it builds, so code whose condition is known is never made.
class CodeBuilder : public mlir::ImplicitLocOpBuilder {
public:
  using Values = llvm::SmallVector<mlir::Value>;
  using ImplicitLocOpBuilder::ImplicitLocOpBuilder;

  template <typename Op, typename... Arguments>
  Op make(Arguments &&...arguments) {
    return Op::create(*this, getLoc(), std::forward<Arguments>(arguments)...);
  }

  mlir::Value integer(int64_t value);
  mlir::Value truth(bool value);
  /// A value of any type, for a place that is never read.
  mlir::Value nothing(mlir::Type type);
  mlir::Value toWord(mlir::Value value);
  mlir::Value fromWord(mlir::Value word, mlir::Type type);

  mlir::Value either(mlir::Value first, mlir::Value second);
  mlir::Value both(mlir::Value first, mlir::Value second);
  mlir::Value negate(mlir::Value condition);
  mlir::Value compare(mlir::arith::CmpIPredicate predicate, mlir::Value lhs,
                      mlir::Value rhs);
  mlir::Value select(mlir::Value condition, mlir::Value ifTrue,
                     mlir::Value ifFalse);
  /// Wraps around on overflow.
  mlir::Value add(mlir::Value lhs, mlir::Value rhs);
  mlir::Value add(mlir::Value lhs, int64_t rhs) {
    return add(lhs, integer(rhs));
  }

  /// Calls the runtime. Gives null when `result` is null.
  mlir::Value call(const llvm::Twine &name, mlir::ValueRange arguments,
                   mlir::Type result = {});
  /// The same for a call that can fault.
  mlir::Value callLocated(const llvm::Twine &name, mlir::ValueRange arguments,
                          mlir::Type result = {});
  /// The words of a distribution's parameters, padded to the most there are.
  Values parameterWords(mlir::ValueRange parameters);

  /// A `ppl.branch`, or just one arm when the condition is a constant.
  Values choose(mlir::Value condition, llvm::function_ref<Values()> ifTrue,
                llvm::function_ref<Values()> ifFalse);
  void when(mlir::Value condition, llvm::function_ref<void()> body);
  /// Leaves the function if the runtime has ended the update.
  void exitIfStopped();

  /// A `ppl.for` whose passes do not count toward the limit. `body` takes the
  /// op and gives the values to carry on.
  Values repeat(mlir::Value first, mlir::Value last, mlir::ValueRange initial,
                llvm::function_ref<Values(ForOp)> body);
  /// A `ppl.loop`. `body` gives the condition and then the values.
  Values repeatWhile(mlir::ValueRange initial, bool countsPasses,
                     llvm::function_ref<Values(LoopOp)> body);
};

bool isTrue(mlir::Value condition);
/// Whether a condition or an int is the constant 0.
bool isZero(mlir::Value value);

void markUnchecked(mlir::Operation *op);
inline bool isUnchecked(mlir::Operation *op) {
  return op->hasAttr(uncheckedAttrName);
}
/// Whether the op can end the run with an error, the limit on passes included.
inline bool mayFault(mlir::Operation *op) {
  return op->hasTrait<MayFault>() || llvm::isa<ForOp>(op);
}

} // namespace ppl

#endif // PPL_DIALECT_CODEBUILDER_H
