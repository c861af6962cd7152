// Lowers branches and loops.

#include "RuntimeBuilder.h"
#include "ppl/Conversion/Passes.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Transforms/WalkPatternRewriteDriver.h"

namespace ppl {
#define GEN_PASS_DEF_CONVERTTOSCF
#include "ppl/Conversion/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

static void replaceYield(Block &block, PatternRewriter &rewriter) {
  Operation *yield = &block.back();
  rewriter.setInsertionPoint(yield);
  rewriter.replaceOpWithNewOp<scf::YieldOp>(yield, yield->getOperands());
}

static LogicalResult lowerBranch(BranchOp op, PatternRewriter &rewriter) {
  auto branch = scf::IfOp::create(rewriter, op.getLoc(), op.getResultTypes(),
                                  op.getCondition(), /*addThenBlock=*/false,
                                  /*addElseBlock=*/false);
  for (auto [from, to] : llvm::zip(op->getRegions(), branch->getRegions())) {
    rewriter.inlineRegionBefore(from, to, to.end());
    replaceYield(to.front(), rewriter);
  }
  rewriter.replaceOp(op, branch);
  return success();
}

/// Counts passes from 0, so that a last bound of the largest int is safe.
static LogicalResult lowerFor(ForOp op, PatternRewriter &rewriter) {
  RuntimeBuilder builder(op.getLoc(), op);
  Value first = op.getFirst(), last = op.getLast(), zero = builder.integer(0);
  Value count =
      isUnchecked(op)
          ? builder.select(
                builder.compare(arith::CmpIPredicate::sle, first, last),
                builder.add(builder.make<arith::SubIOp>(last, first), 1), zero)
          : builder.callLocated("count_passes", {first, last},
                                builder.getI64Type());
  auto loop =
      builder.make<scf::ForOp>(zero, count, builder.integer(1), op.getInitial(),
                               [](OpBuilder &, Location, Value, ValueRange) {});
  builder.setInsertionPointToStart(loop.getBody());
  SmallVector<Value> arguments = {builder.make<arith::AddIOp>(
      first, loop.getInductionVar(), arith::IntegerOverflowFlags::nsw)};
  llvm::append_range(arguments, loop.getRegionIterArgs());
  rewriter.mergeBlocks(op.getBody(), loop.getBody(), arguments);
  replaceYield(*loop.getBody(), rewriter);
  rewriter.replaceOp(op, loop);
  return success();
}

static LogicalResult lowerLoop(LoopOp op, PatternRewriter &rewriter) {
  auto loop = scf::WhileOp::create(rewriter, op.getLoc(), op.getResultTypes(),
                                   op.getInitial());
  auto end = cast<ContinueOp>(op.getBody()->back());
  rewriter.inlineRegionBefore(op.getRegion(), loop.getBefore(),
                              loop.getBefore().end());
  if (!isUnchecked(end))
    RuntimeBuilder(end.getLoc(), end).callLocated("count_pass", {});
  rewriter.setInsertionPoint(end);
  rewriter.replaceOpWithNewOp<scf::ConditionOp>(end, end.getCondition(),
                                                end.getValues());
  Block *after = rewriter.createBlock(
      &loop.getAfter(), {}, op.getResultTypes(),
      SmallVector<Location>(op.getNumResults(), op.getLoc()));
  scf::YieldOp::create(rewriter, op.getLoc(), after->getArguments());
  rewriter.replaceOp(op, loop);
  return success();
}

namespace {
struct ConvertToSCFPass : ppl::impl::ConvertToSCFBase<ConvertToSCFPass> {
  void runOnOperation() override {
    RewritePatternSet patterns(&getContext());
    patterns.add(lowerBranch).add(lowerFor).add(lowerLoop);
    FrozenRewritePatternSet frozen(std::move(patterns));
    for (auto function : getOperation().getOps<func::FuncOp>())
      walkAndApplyPatterns(function, frozen);
  }
};
} // namespace
