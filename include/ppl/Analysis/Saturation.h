// Which reals can round to 0 or to 1 where the exact result would not.

#ifndef PPL_ANALYSIS_SATURATION_H
#define PPL_ANALYSIS_SATURATION_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Follows the results of `exp`, of `1 - y` and of the like through arithmetic,
/// variables and arrays. For an array it speaks of the elements.
class Saturation {
public:
  explicit Saturation(ModelOp model);

  /// Whether the log of the value as computed may have lost its digits.
  bool losesLog(mlir::Value value) const { return losses.lookup(value).log; }
  /// The same for the log of one minus the value.
  bool losesComplement(mlir::Value value) const {
    return losses.lookup(value).complement;
  }

  struct Loss {
    /// A value from elsewhere is all that is known of it.
    static Loss unknown() { return {}; }
    bool operator==(const Loss &) const = default;
    static Loss join(Loss lhs, Loss rhs) {
      return {lhs.log || rhs.log, lhs.complement || rhs.complement};
    }
    void print(llvm::raw_ostream &out) const { out << log << complement; }

    bool log = false;
    bool complement = false;
  };

private:
  llvm::DenseMap<mlir::Value, Loss> losses;
};

/// The `y` of `1 - y`; otherwise null.
mlir::Value matchComplement(mlir::Value value);

/// The `a` and `b` of `a / (a + b)`.
std::optional<std::pair<mlir::Value, mlir::Value>>
matchShare(mlir::Value value);

} // namespace ppl

#endif // PPL_ANALYSIS_SATURATION_H
