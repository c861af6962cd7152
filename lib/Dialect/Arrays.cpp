// Simplifies runs of element assignments, so that `a[i] = x` and then
// `a[i] += y` is one assignment, which a slice can patch.

#include "ppl/Dialect/Dialect.h"

using namespace mlir;
using namespace ppl;

/// The assignment that made `array`, if it was at these very indices.
static SetOp lastSetAt(Value array, ValueRange indices) {
  auto set = array.getDefiningOp<SetOp>();
  return set && llvm::equal(set.getIndices(), indices) ? set : SetOp();
}

LogicalResult GetOp::canonicalize(GetOp op, PatternRewriter &rewriter) {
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
