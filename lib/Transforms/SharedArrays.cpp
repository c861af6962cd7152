// Arrays are values, yet a write should not copy. An array's header says
// whether a second reference to it may exist; data and kept arrays start out
// that way.

#include "Outlining.h"

#include "ppl/Analysis/Liveness.h"
#include "ppl/Dialect/CodeBuilder.h"

using namespace mlir;
using namespace ppl;

/// Whether the array lives on under another name after this use.
/// An observed array becomes the result, in every copy of a particle.
static bool isObserved(OpOperand &use) {
  auto sample = dyn_cast<SampleOp>(use.getOwner());
  return sample && sample.getObserved() == use.get();
}

static bool isHandedOn(OpOperand &use) {
  return isa<SetOp, AppendOp, ArrayOp, FillOp, arith::SelectOp>(
             use.getOwner()) ||
         isObserved(use) || !forwardedTo(use).empty();
}

void ppl::markSharedArrays(func::FuncOp function) {
  bool writes = false, writesRows = false;
  SmallVector<OpOperand *> handedOn;
  SmallVector<GetOp> rows;
  function.walk([&](Operation *op) {
    auto set = dyn_cast<SetOp>(op);
    writes |= set || isa<AppendOp>(op);
    writesRows |= set && set.getIndices().size() > 1;
    if (auto get = dyn_cast<GetOp>(op); get && isArray(get))
      rows.push_back(get);
    for (OpOperand &use : op->getOpOperands())
      if (isArray(use.get()) && isHandedOn(use) &&
          !isa_and_nonnull<ConstantOp, DataOp, LoadOp, ReadOp, WordOp>(
              use.get().getDefiningOp()))
        handedOn.push_back(&use);
  });
  if (!writes)
    return;

  llvm::erase_if(handedOn, [](OpOperand *use) {
    return !isa<FillOp, SampleOp>(use->getOwner()) && isLastUse(*use);
  });
  // A row still belongs to its array, and a write may come through either.
  llvm::erase_if(rows, [&](GetOp row) {
    return llvm::all_of(row->getUses(), [&](OpOperand &use) {
      return !isHandedOn(use) &&
             (!writesRows || (isa<LengthOp>(use.getOwner()) &&
                              use.getOwner() == row->getNextNode()));
    });
  });

  CodeBuilder builder(function.getLoc(), function.getContext());
  for (OpOperand *use : handedOn) {
    builder.setInsertionPoint(use->getOwner());
    builder.call("share", use->get());
  }
  for (GetOp row : rows) {
    builder.setInsertionPointAfter(row);
    builder.call("share", row.getResult());
  }
}
