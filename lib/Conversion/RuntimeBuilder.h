// Builds calls of the runtime's entry points.

#ifndef PPL_LIB_CONVERSION_RUNTIMEBUILDER_H
#define PPL_LIB_CONVERSION_RUNTIMEBUILDER_H

#include "ppl/Dialect/CodeBuilder.h"

namespace ppl {

class RuntimeBuilder : public CodeBuilder {
public:
  using CodeBuilder::CodeBuilder;

  /// Gives null when `result` is null.
  mlir::Value call(const llvm::Twine &name, mlir::ValueRange arguments,
                   mlir::Type result = {});
  /// The same for a call that can fault.
  mlir::Value callLocated(const llvm::Twine &name, mlir::ValueRange arguments,
                          mlir::Type result = {});

  /// The words of a distribution's parameters, padded to the most there are.
  Values parameterWords(mlir::ValueRange parameters);
  /// The indices that changes follow, padded with 0, which stands for any.
  Values pathWords(mlir::ValueRange indices);
  mlir::Value rankOf(mlir::Value value) {
    return integer(toValueType(value.getType()).rank);
  }
  /// The frames, the pass and the column of an op that has a slot.
  template <typename Op>
  Values slotOf(Op op) {
    return {op.getFrames(), op.getPass(), columnOf(op.getColumn())};
  }
  mlir::Value columnOf(mlir::Attribute column) {
    return integer(llvm::cast<mlir::IntegerAttr>(column).getInt());
  }
  mlir::Value nullText() { return fromWord(integer(0), getType<StringType>()); }
  /// Joins an address here, so that other paths do not pay for its text.
  mlir::Value joinAddress(mlir::Value address);
};

inline CodeBuilder::Values join(CodeBuilder::Values first,
                                mlir::ValueRange second) {
  llvm::append_range(first, second);
  return first;
}

} // namespace ppl

#endif // PPL_LIB_CONVERSION_RUNTIMEBUILDER_H
