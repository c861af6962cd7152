#include "ppl/Analysis/Liveness.h"

using namespace mlir;
using namespace ppl;

/// Whether `first` is over before `second` starts, or the two are in opposite
/// arms of a branch.
static bool cannotFollow(Operation *first, Operation *second) {
  for (Operation *op = second; op && op->getBlock(); op = op->getParentOp()) {
    Operation *sibling = op->getBlock()->findAncestorOpInBlock(*first);
    if (sibling == op)
      return isa<BranchOp>(op) && op != first && op != second;
    if (sibling)
      return sibling->isBeforeInBlock(op);
  }
  return false;
}

bool ppl::isLastUse(OpOperand &use) {
  Operation *home = use.get().getParentBlock()->getParentOp();
  for (Operation *op = use.getOwner()->getParentOp(); op != home;
       op = op->getParentOp())
    if (isLoop(op))
      return false;
  return llvm::all_of(use.get().getUses(), [&](OpOperand &other) {
    return &other == &use || cannotFollow(other.getOwner(), use.getOwner());
  });
}
