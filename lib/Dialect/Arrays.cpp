// Simplifies reads and writes of arrays. A run such as `a[i] = x` and then
// `a[i] += y` becomes one assignment, which a slice can patch.

#include "ppl/Dialect/Dialect.h"

#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;
using namespace ppl;

/// The assignment that made `array`, if it was at these very indices.
static SetOp lastSetAt(Value array, ValueRange indices) {
  auto set = array.getDefiningOp<SetOp>();
  return set && llvm::equal(set.getIndices(), indices) ? set : SetOp();
}

// These two look through the op that made the array. As folders they would be
// unsound under SCCP, which follows only an op's own operands.

LogicalResult LengthOp::canonicalize(LengthOp op, PatternRewriter &rewriter) {
  auto fill = op.getArray().getDefiningOp<FillOp>();
  if (!fill)
    return failure();
  rewriter.replaceOp(op, fill.getLength());
  return success();
}

/// The element at constant indices of nested `ppl.array`s, or else null.
static Value listedElement(Value element, ValueRange indices) {
  for (Value index : indices) {
    auto array = element.getDefiningOp<ArrayOp>();
    std::optional<int64_t> position = getConstantIntValue(index);
    if (!array || !position || *position < 1 ||
        *position > array->getNumOperands())
      return {};
    element = array.getElements()[*position - 1];
  }
  return element;
}

LogicalResult GetOp::canonicalize(GetOp op, PatternRewriter &rewriter) {
  if (Value element = listedElement(op.getArray(), op.getIndices())) {
    rewriter.replaceOp(op, element);
    return success();
  }
  SetOp set = lastSetAt(op.getArray(), op.getIndices());
  if (!set)
    return failure();
  rewriter.replaceOp(op, set.getElement());
  return success();
}

LogicalResult SetOp::canonicalize(SetOp op, PatternRewriter &rewriter) {
  SetOp earlier = lastSetAt(op.getArray(), op.getIndices());
  if (!earlier || !earlier->hasOneUse() ||
      earlier->getBlock() != op->getBlock())
    return failure();
  // A bad index is still reported at its first use.
  rewriter.modifyOpInPlace(op, [&] { op->setLoc(earlier.getLoc()); });
  rewriter.replaceOp(earlier, earlier.getArray());
  return success();
}
