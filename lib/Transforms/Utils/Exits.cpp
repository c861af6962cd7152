#include "Exits.h"

#include "CallStack.h"
#include "Normalise.h"
#include "mlir/IR/Iterators.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"
#include "mlir/Transforms/RegionUtils.h"
#include "ppl/Dialect/CodeBuilder.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpIPredicate;

static bool suspends(Operation *op) {
  return isa<SuspendOp, CheckpointOp, SuspendCallOp, SuspendReturnOp>(op);
}

static bool mayStop(Operation *op) {
  return isa<VisitOp, PlaceOp, ScoreElementsOp, CheckScoresOp>(op) ||
         (isa<ScoreOp>(op) && !isUnchecked(op));
}

/// Ends the op's block after it, and gives a block that takes its results.
static Block *continuationOf(Operation *op) {
  Block *after = op->getBlock()->splitBlock(op->getNextNode());
  for (Value result : op->getResults())
    result.replaceAllUsesWith(
        after->addArgument(result.getType(), op->getLoc()));
  for (Region &region : op->getRegions())
    after->getParent()->getBlocks().splice(after->getIterator(),
                                           region.getBlocks());
  return after;
}

static void flattenBranch(BranchOp branch) {
  Block *arms[] = {branch.getBody(0), branch.getBody(1)};
  Block *after = continuationOf(branch);
  for (Block *arm : arms) {
    Operation *end = &arm->back();
    CodeBuilder(end->getLoc(), end)
        .make<cf::BranchOp>(after, end->getOperands());
    end->erase();
  }
  CodeBuilder(branch.getLoc(), branch)
      .make<cf::CondBranchOp>(branch.getCondition(), arms[0], arms[1]);
  branch.erase();
}

/// The test follows the pass, so that a last bound of the largest int is safe.
static void flattenFor(ForOp loop) {
  Block *body = loop.getBody();
  Block *after = continuationOf(loop);
  CodeBuilder builder(loop.getLoc(), loop);
  if (!isUnchecked(loop))
    builder.make<CountPassesOp>(loop.getFirst(), loop.getLast());
  auto goOnIf = [&](Value condition, Value counter, ValueRange carried) {
    Values arguments = {counter};
    llvm::append_range(arguments, carried);
    builder.make<cf::CondBranchOp>(condition, body, arguments, after, carried);
  };
  goOnIf(builder.compare(Predicate::sle, loop.getFirst(), loop.getLast()),
         loop.getFirst(), loop.getInitial());

  Operation *end = &body->back();
  Value counter = body->getArgument(0);
  builder.setInsertionPoint(end);
  Value goesOn = builder.compare(Predicate::slt, counter, loop.getLast());
  goOnIf(goesOn, builder.add(counter, 1), end->getOperands());
  end->erase();
  loop.erase();
}

static void flattenLoop(LoopOp loop) {
  Block *body = loop.getBody();
  Block *after = continuationOf(loop);
  CodeBuilder(loop.getLoc(), loop).make<cf::BranchOp>(body, loop.getInitial());
  auto end = cast<ContinueOp>(body->back());
  CodeBuilder builder(end.getLoc(), end);
  if (!isUnchecked(end))
    builder.make<CountPassOp>();
  builder.make<cf::CondBranchOp>(end.getCondition(), body, end.getValues(),
                                 after, end.getValues());
  end.erase();
  loop.erase();
}

static FlatRecursion flattenRecursion(RecursionOp function, bool isOutermost) {
  SmallVector<ppl::CallOp> calls = callsOf(function);
  Block *body = function.getBody(), *after = continuationOf(function);
  return {function, std::move(calls), isOutermost, body, after};
}

static void leaveAfter(Operation *op, Block *exit) {
  // Keeping a log density of zero does no harm, and the two belong together.
  Operation *last =
      isa<KeepScoreOp>(op->getNextNode()) ? op->getNextNode() : op;
  Block *rest = last->getBlock()->splitBlock(last->getNextNode());
  CodeBuilder builder(op->getLoc(), op->getContext());
  builder.setInsertionPointAfter(last);
  if (suspends(op))
    builder.make<cf::BranchOp>(exit);
  else
    builder.make<cf::CondBranchOp>(builder.make<StoppedOp>(), exit, rest);
}

void ppl::makeExitsExplicit(func::FuncOp function) {
  // Afterwards, blocks would hide the loops.
  dropProvenChecks(function);
  DenseSet<Operation *> leaving, nested;
  function.walk([&](Operation *op) {
    if (isa<RecursionOp>(op) && op->getParentOfType<RecursionOp>())
      nested.insert(op);
    if (mayStop(op) || suspends(op) || isCall(op))
      while (op != function && leaving.insert(op).second)
        op = op->getParentOp();
  });
  if (leaving.empty())
    return;
  // Backward, since splitting a long block at its front again and again is
  // quadratic.
  SmallVector<Operation *> ordered;
  function->walk<WalkOrder::PreOrder, ReverseIterator>([&](Operation *op) {
    if (leaving.contains(op))
      ordered.push_back(op);
  });

  Block &entry = function.front();
  Block *exit = entry.splitBlock(&entry.back());
  auto builder = OpBuilder::atBlockEnd(&entry);
  cf::BranchOp::create(builder, function.getLoc(), exit);
  SmallVector<FlatRecursion> recursions;
  for (Operation *op : ordered) {
    if (auto branch = dyn_cast<BranchOp>(op))
      flattenBranch(branch);
    else if (auto counted = dyn_cast<ForOp>(op))
      flattenFor(counted);
    else if (auto loop = dyn_cast<LoopOp>(op))
      flattenLoop(loop);
    else if (auto recursion = dyn_cast<RecursionOp>(op))
      recursions.push_back(flattenRecursion(recursion, !nested.contains(op)));
    else if (!isCall(op))
      leaveAfter(op, exit);
  }
  for (FlatRecursion &recursion : llvm::reverse(recursions))
    recursion.replaceCalls();

  MLIRContext *context = function.getContext();
  IRRewriter rewriter(context);
  (void)eraseUnreachableBlocks(rewriter, function.getBody());
  RewritePatternSet patterns(context);
  cf::BranchOp::getCanonicalizationPatterns(patterns, context);
  cf::CondBranchOp::getCanonicalizationPatterns(patterns, context);
  // Stopping short of a fixed point costs only speed.
  (void)applyPatternsGreedily(
      function, std::move(patterns),
      GreedyRewriteConfig().setRegionSimplificationLevel(
          GreedySimplifyRegionLevel::Normal));
}
