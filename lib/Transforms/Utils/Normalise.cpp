#include "Normalise.h"

#include "ppl/Analysis/Roles.h"
#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Dialect/Walks.h"

#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/IR/Dominance.h"
#include "mlir/Transforms/CSE.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"
#include "mlir/Transforms/LoopInvariantCodeMotionUtils.h"

using namespace mlir;
using namespace ppl;

void ppl::simplify(Operation *root) {
  MLIRContext *context = root->getContext();
  RewritePatternSet patterns(context);
  // MLIR's own list of one dialect's ops can miss some.
  for (RegisteredOperationName name : context->getRegisteredOperations())
    if (isa<PPLDialect>(name.getDialect()))
      name.getCanonicalizationPatterns(patterns, context);
  // Stopping short of a fixed point costs only speed.
  (void)applyPatternsGreedily(
      root, std::move(patterns),
      GreedyRewriteConfig()
          .setUseTopDownTraversal()
          .setRegionSimplificationLevel(GreedySimplifyRegionLevel::Disabled));
}

void ppl::simplifyOutlined(Operation *function) {
  eraseDeadOps(function);
  simplify(function);
  IRRewriter rewriter(function->getContext());
  DominanceInfo dominance;
  eliminateCommonSubExpressions(rewriter, dominance, function);
}

static bool isLengthOf(Value length, Value array) {
  if (auto common = length.getDefiningOp<CommonLengthOp>())
    return isLengthOf(common.getLhs(), array) ||
           isLengthOf(common.getRhs(), array);
  auto own = length.getDefiningOp<LengthOp>();
  return own && own.getArray() == array;
}

void ppl::dropProvenChecks(Operation *function) {
  function->walk([](GetOp get) {
    auto counter = dyn_cast<BlockArgument>(get.getIndices().front());
    auto loop =
        counter ? dyn_cast<ForOp>(counter.getOwner()->getParentOp()) : ForOp();
    if (loop && counter == loop.getCounter() && get.getIndices().size() == 1 &&
        getConstantIntValue(loop.getFirst()).value_or(0) >= 1 &&
        isLengthOf(loop.getLast(), get.getArray()))
      markUnchecked(get);
  });
}

void ppl::replaceSetups(Operation *root) {
  root->walk([](SetupOp setup) {
    OpBuilder builder(setup);
    for (OpResult result : setup.getResults())
      result.replaceAllUsesWith(
          SetupValueOp::create(builder, setup.getLoc(), result.getType(),
                               setup.getFirst() + result.getResultNumber()));
    setup.erase();
  });
}

OwningOpRef<ModelOp> ppl::withoutSetup(ModelOp model) {
  OwningOpRef<ModelOp> copy = model.clone();
  replaceSetups(*copy);
  return copy;
}

OwningOpRef<ModelOp> ppl::conditioned(ModelOp model) {
  OwningOpRef<ModelOp> copy = withoutSetup(model);
  copy->walk([](SampleOp sample) {
    if (Value observed = sample.getObserved())
      sample.replaceAllUsesWith(observed);
  });
  normalise(*copy);
  return copy;
}

void ppl::normalise(ModelOp model) {
  simplify(model);
  model.walk([](LoopLikeOpInterface loop) { moveLoopInvariantCode(loop); });
  IRRewriter rewriter(model.getContext());
  DominanceInfo dominance;
  eliminateCommonSubExpressions(rewriter, dominance, model);
  simplify(model);
}

Needed::Needed(Operation *scope, function_ref<bool(Operation *)> isRoot) {
  SmallVector<Value> worklist;
  auto needValue = [&](Value value) {
    if (values.insert(value).second)
      worklist.push_back(value);
  };
  std::function<void(Operation *)> needOp = [&](Operation *op) {
    for (; op != scope && ops.insert(op).second; op = op->getParentOp()) {
      if (op->getNumRegions() == 0 && !isCall(op))
        llvm::for_each(op->getOperands(), needValue);
      llvm::for_each(controlsOf(op), needValue);
      if (auto function = dyn_cast<RecursionOp>(op))
        llvm::for_each(callsOf(function), needOp);
    }
  };
  scope->walk([&](Operation *op) {
    if (op != scope && isRoot(op) && !isa<ppl::ReturnOp>(op))
      needOp(isa<ContinueOp>(op) ? op->getParentOp() : op);
  });
  while (!worklist.empty()) {
    Value value = worklist.pop_back_val();
    needOp(ownerOf(value));
    for (OpOperand *source : forwardedFrom(value))
      needValue(source->get());
    llvm::for_each(passedTo(value), needValue);
  }
}

Value ppl::placeholder(OpBuilder &builder, Location loc, Type type) {
  if (isa<StringType>(type))
    return ConstantOp::create(builder, loc, type, builder.getStringAttr(""));
  if (isa<ArrayType>(type))
    return ConstantOp::create(builder, loc, type, builder.getArrayAttr({}));
  return arith::ConstantOp::create(builder, loc, builder.getZeroAttr(type));
}

void ppl::keepOnly(Operation *scope, function_ref<bool(Operation *)> isRoot) {
  Needed needed(scope, isRoot);
  SmallVector<Operation *> unneeded;
  SmallVector<OpOperand *> unread;
  scope->walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (op != scope && !needed.ops.contains(op) &&
        !op->hasTrait<OpTrait::IsTerminator>()) {
      unneeded.push_back(op);
      return WalkResult::skip();
    }
    for (OpOperand &use : op->getOpOperands())
      if (!needed.values.contains(use.get()))
        unread.push_back(&use);
    return WalkResult::advance();
  });
  // Simplifying then removes the results and carried values left unused.
  auto builder = OpBuilder::atBlockBegin(&scope->getRegion(0).front());
  for (OpOperand *use : unread)
    use->set(placeholder(builder, scope->getLoc(), use->get().getType()));
  for (Operation *op : llvm::reverse(unneeded))
    op->erase();
  simplify(scope);
}

OwningOpRef<ModelOp> ppl::densityOf(ModelOp model) {
  OwningOpRef<ModelOp> copy = conditioned(model);
  keepOnly(*copy, decidesDensity);
  return copy;
}

OwningOpRef<ModelOp> ppl::prunedDensityOf(ModelOp model) {
  if (!holdsAny(model, isPredictive))
    return {};
  OwningOpRef<ModelOp> copy = conditioned(model);

  // Checks of lengths stay, except those that belong to the predictions.
  Needed ofDensity(
      *copy, [](Operation *op) { return isFactor(op) && !isPredictive(op); });

  keepOnly(*copy, [&](Operation *op) {
    if (isFactor(op))
      return !isPredictive(op);
    Operation *parent = op->getParentOp();
    return isa<CommonLengthOp>(op) &&
           (isa<ModelOp>(parent) || ofDensity.ops.contains(parent)) &&
           llvm::all_of(op->getOperands(), [&](Value length) {
             auto of = length.getDefiningOp<LengthOp>();
             return ofDensity.values.contains(of ? of.getArray() : length);
           });
  });
  return copy;
}
