// What the compiler knows about each op on numbers, such as its derivative.

#ifndef PPL_DIALECT_SCALAROPS_H
#define PPL_DIALECT_SCALAROPS_H

#include "ppl/Dialect/Real.h"

namespace ppl {

/// What the formula of a derivative is written in.
struct DerivativeTerms {
  /// The operand with respect to which the derivative is taken.
  Real x;
  /// The op's other operand, if it has two.
  Real other;
  Real result;
  bool isFirstOperand;
};

/// It has no default, so an op cannot be described without its derivative.
struct Derivative {
  enum Kind {
    /// The op takes no real, gives no real, or is constant between its steps.
    Zero,
    /// The result is one of the last two operands, which gets all its adjoint.
    Choice,
    Formula,
  };

  constexpr Derivative(Kind kind) : kind(kind) {}
  constexpr Derivative(std::invocable<DerivativeTerms> auto formula)
      : kind(Formula), formula(formula) {}

  Kind kind;
  Real (*formula)(DerivativeTerms) = nullptr;
};

struct ScalarOpFacts {
  enum class Operands { None, Second, All };
  enum class Saturates { Never, AsOperandsDo, NearOne, NearZeroAndOne };

  Derivative derivative;
  /// The operands that can be infinite while the result is finite and flat.
  Operands mayIgnoreInfinite = Operands::None;
  /// Where the result's magnitude can round to 0 or 1 though it is neither.
  Saturates saturates = Saturates::Never;
  /// Probabilities are made from its tail, so a `factor` that takes their log
  /// is watched for underflow at run time.
  bool hasExponentialTail = false;
  /// It costs far more than loading its result from memory.
  bool isExpensive = false;
  /// It is an op of `math` that MLIR cannot lower accurately, so it calls the
  /// runtime's entry point of the same name.
  bool callsRuntime = false;
  /// The name that both LLVM's intrinsic and glibc's libmvec have for it, if a
  /// vector loop can call it.
  llvm::StringRef vectorFunction = {};
};

} // namespace ppl

#include "ppl/Dialect/ScalarOpInterface.h.inc"

namespace ppl {

/// For an op without the interface, or for null, every fact has its default.
const ScalarOpFacts &factsOf(mlir::Operation *op);

struct VectorFunction {
  llvm::StringRef name;
  unsigned arity;
};
llvm::SmallVector<VectorFunction> allVectorFunctions();

/// Loading the ppl dialect does this.
void attachScalarOpInterface(mlir::MLIRContext &context);

} // namespace ppl

#endif // PPL_DIALECT_SCALAROPS_H
