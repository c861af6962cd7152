// Outlines the function that turns a trace into a draw.

#include "Outlining.h"
#include "Simplify.h"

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
  Value statement = builder.integer(statementIndex(op));
  Value word;
  if (isLatent(op)) {
    Value result = op->getResult(0);
    word = builder.call("next_value", statement, builder.getI64Type());
    result.replaceAllUsesWith(builder.fromWord(word, result.getType()));
  } else if (auto record = dyn_cast<RecordOp>(op)) {
    word = builder.toWord(record.getValue());
  }
  if (word)
    builder.when(builder.call("wants_address", statement, builder.getI1Type()),
                 [&] {
                   // Built here, so that columns not kept cost no text.
                   Value address = op->getOperand(0);
                   if (auto concat = address.getDefiningOp<ConcatOp>())
                     address = builder.clone(*concat)->getResult(0);
                   builder.call("write", {statement, address, word});
                 });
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
    if (isa<SampleOp, FactorOp, RecordOp>(op))
      replayStatement(op);
  });
  keepOnly(*function, [](Operation *op) {
    return isa<RuntimeOp>(op) || (op->hasTrait<MayFault>() && !isUnchecked(op));
  });
  markSharedArrays(*function);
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
