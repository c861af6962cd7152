// Outlines the function that turns a trace into a draw.

#include "Utils/Exits.h"
#include "Utils/Normalise.h"
#include "Utils/Outlining.h"

#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Transforms/Passes.h"

namespace ppl {
#define GEN_PASS_DEF_OUTLINEREPLAY
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

static void replayStatement(Operation *op) {
  CodeBuilder builder(op->getLoc(), op);
  Value value;
  if (isLatent(op)) {
    value = builder.make<NextValueOp>(op->getResult(0).getType(),
                                      statementIndex(op));
    op->getResult(0).replaceAllUsesWith(value);
  } else if (auto record = dyn_cast<RecordOp>(op)) {
    value = record.getValue();
  }
  if (value)
    builder.make<WriteOp>(statementIndex(op), op->getOperand(0), value);
  op->erase();
}

static OwningOpRef<func::FuncOp> outlineReplay(ModelOp model) {
  OwningOpRef<func::FuncOp> function =
      copyIntoFunction(*conditioned(model), "replay");
  // What the density needs has already run on this trace without a fault.
  for (Operation *op : Needed(*function, decidesDensity).ops) {
    if (isa<LoopOp>(op))
      op = &AnyLoop(op).body().back();
    if (mayFault(op))
      markUnchecked(op);
  }
  function->walk([](Operation *op) {
    if (isStatement(op))
      replayStatement(op);
  });
  keepOnly(*function, [](Operation *op) {
    return isa<WriteOp>(op) ||
           ((op->hasTrait<MayFault>() || isa<ppl::CallOp>(op)) &&
            !isUnchecked(op));
  });
  makeExitsExplicit(*function);

  return function;
}

namespace {
struct OutlineReplayPass : ppl::impl::OutlineReplayBase<OutlineReplayPass> {
  void runOnOperation() override {
    ModuleOp module = getOperation();
    FailureOr<ModelOp> model = prepareModel(module);
    if (failed(model))
      return signalPassFailure();
    if (!getDescribed(module, "replay"))
      describe(module, "replay", addFunction(module, outlineReplay(*model)));
  }
};
} // namespace
