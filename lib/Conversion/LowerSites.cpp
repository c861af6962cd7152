// Turns the ops that reach the trace into calls of the runtime.

#include "CompactFunctions.h"
#include "Lowerings.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "ppl/Conversion/Passes.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Transforms/Stages.h"

namespace ppl {
#define GEN_PASS_DEF_LOWERSITES
#include "ppl/Conversion/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

/// Whether the op fits the description, as hand-written ones may not.
static LogicalResult checkDescribed(Operation *op, ArrayAttr statements) {
  bool fits = !op->getAttrOfType<StringAttr>("column");
  if (auto index = op->getAttrOfType<IntegerAttr>("statement")) {
    auto entry = index.getValue().ult(statements.size())
                     ? dyn_cast<DictionaryAttr>(statements[index.getInt()])
                     : DictionaryAttr();
    auto kind = entry ? entry.getAs<StringAttr>("kind") : StringAttr();
    fits &= kind && !(isa<SuspendOp>(op) &&
                      op->getNumOperands() < unsigned{kind != "factor"} +
                                                 unsigned{kind != "latent"});
  }
  if (!fits && op->hasTrait<OutlinedOnly>())
    return op->emitOpError("does not match the module's 'ppl.description'");
  return success();
}

namespace {

struct LowerSitesPass : ppl::impl::LowerSitesBase<LowerSitesPass> {
  using LowerSitesBase::LowerSitesBase;

  LogicalResult lowerFunction(func::FuncOp function, ArrayAttr statements) {
    SiteSettings settings = {statements, function->hasAttr(openAttrName),
                             function->hasAttr(compactAttrName)};
    RuntimeBuilder builder(function.getLoc(), &getContext());
    eraseDeadOps(function);
    WalkResult walk = function.walk([&](Operation *op) {
      if (failed(checkDescribed(op, statements)))
        return WalkResult::interrupt();
      builder.setInsertionPoint(op);
      builder.setLoc(op->getLoc());
      std::optional<CodeBuilder::Values> results =
          lowerSiteOp(builder, op, settings);
      if (results || (results = lowerTraceOp(builder, op))) {
        op->replaceAllUsesWith(*results);
        op->erase();
      }
      return WalkResult::advance();
    });
    eraseDeadOps(function);
    return failure(walk.wasInterrupted());
  }

  void runOnOperation() override {
    ModuleOp module = getOperation();
    if (failed(upgradeDescription(module)))
      return signalPassFailure();
    OpPassManager earlier(ModuleOp::getOperationName());
    addStagesBeforeLowering(module, earlier);
    if (failed(runPipeline(earlier, module)))
      return signalPassFailure();

    auto statements =
        dyn_cast_or_null<ArrayAttr>(getDescribed(module, "statements"));
    if (!statements) {
      emitError(module.getLoc(), "the module has no outlined functions; run "
                                 "--ppl-factorise and --ppl-slice first");
      return signalPassFailure();
    }
    for (ModelOp model : llvm::make_early_inc_range(module.getOps<ModelOp>()))
      model.erase();
    markCompactFunctions(module, statements.size() >= largeModel);
    for (auto function : module.getOps<func::FuncOp>())
      if (failed(lowerFunction(function, statements)))
        return signalPassFailure();
  }
};

} // namespace
