#include "ppl/Dialect/Calls.h"

#include "mlir/IR/PatternMatch.h"

using namespace mlir;
using namespace ppl;

RecursionOp ppl::calleeOf(Operation *call) {
  auto function = dyn_cast<RecursionOp>(call);
  return function ? function : call->getParentOfType<RecursionOp>();
}

OperandRange ppl::argumentsOf(Operation *call) {
  auto inner = dyn_cast<CallOp>(call);
  return inner ? inner.getArguments() : call->getOperands();
}

SmallVector<CallOp> ppl::callsOf(RecursionOp function) {
  SmallVector<CallOp> calls;
  function.getRegion().walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (auto call = dyn_cast<CallOp>(op))
      calls.push_back(call);
    return isa<RecursionOp>(op) ? WalkResult::skip() : WalkResult::advance();
  });
  return calls;
}

bool ppl::holdsOpenCall(Operation *op) {
  return op->getParentOfType<RecursionOp>() &&
         op->walk<WalkOrder::PreOrder>([](Operation *inner) {
             return isa<CallOp>(inner)        ? WalkResult::interrupt()
                    : isa<RecursionOp>(inner) ? WalkResult::skip()
                                              : WalkResult::advance();
           }).wasInterrupted();
}

/// `calls` are those of the parameter's function, which are slow to find.
static SmallVector<Value> argumentsFor(BlockArgument parameter,
                                       ArrayRef<CallOp> calls) {
  unsigned position = parameter.getArgNumber();
  SmallVector<Value> arguments = {
      parameter.getOwner()->getParentOp()->getOperand(position)};
  for (CallOp call : calls)
    arguments.push_back(call.getArguments()[position]);
  return arguments;
}

SmallVector<Value> ppl::passedTo(Value value) {
  if (auto result = dyn_cast<OpResult>(value)) {
    if (!isCall(result.getOwner()))
      return {};
    return {returnedBy(calleeOf(result.getOwner()))[result.getResultNumber()]};
  }
  auto function = dyn_cast<RecursionOp>(value.getParentBlock()->getParentOp());
  if (!function)
    return {};
  return argumentsFor(cast<BlockArgument>(value), callsOf(function));
}

static LogicalResult verifyTypes(Operation *op, StringRef what,
                                 TypeRange expected, TypeRange found) {
  if (llvm::equal(expected, found))
    return success();
  return op->emitOpError() << "expected " << what << " (" << expected
                           << "), found (" << found << ")";
}

LogicalResult RecursionOp::verifyRegions() {
  if (getBody()->empty() || !isa<ReturnOp>(getBody()->back()))
    return emitOpError("expected its body to end in 'ppl.return'");
  if (failed(verifyTypes(*this, "block arguments", getOperandTypes(),
                         getBody()->getArgumentTypes())))
    return failure();
  return verifyTypes(&getBody()->back(), "operands", getResultTypes(),
                     returnedBy(*this).getTypes());
}

LogicalResult CallOp::verify() {
  RecursionOp callee = calleeOf(*this);
  if (!callee)
    return emitOpError("expected to be inside a 'ppl.recursion'");
  if (failed(verifyTypes(*this, "arguments", callee.getOperandTypes(),
                         getArguments().getTypes())))
    return failure();
  return verifyTypes(*this, "results", callee.getResultTypes(),
                     getResultTypes());
}

static LogicalResult inlineOnlyCall(RecursionOp function,
                                    PatternRewriter &rewriter) {
  if (!callsOf(function).empty())
    return failure();
  Operation *end = &function.getBody()->back();
  rewriter.inlineBlockBefore(function.getBody(), function,
                             function.getArguments());
  rewriter.replaceOp(function, end->getOperands());
  rewriter.eraseOp(end);
  return success();
}

/// The one value from outside that a parameter always has, if there is one.
/// Calls may hand it from parameter to parameter, or give nothing in its place.
static Value invariantValueOf(BlockArgument parameter, RecursionOp function,
                              ArrayRef<CallOp> calls) {
  SetVector<Value> sources;
  sources.insert(parameter);
  Value found;
  for (size_t next = 0; next < sources.size(); ++next) {
    Value source = sources[next];
    if (isa<BlockArgument>(source) &&
        source.getParentBlock() == function.getBody())
      sources.insert_range(argumentsFor(cast<BlockArgument>(source), calls));
    else if (!source.getDefiningOp<ub::PoisonOp>() &&
             (isDefinedInside(source, function) ||
              std::exchange(found, source)))
      return {};
  }
  return found;
}

/// A trace would keep such a parameter, which may be a large array, for each
/// call.
static LogicalResult replaceInvariantParameters(RecursionOp function,
                                                PatternRewriter &rewriter) {
  bool hasReplaced = false;
  SmallVector<CallOp> calls = callsOf(function);
  for (BlockArgument parameter : function.getBody()->getArguments())
    if (Value value = parameter.use_empty()
                          ? Value()
                          : invariantValueOf(parameter, function, calls)) {
      rewriter.replaceAllUsesWith(parameter, value);
      hasReplaced = true;
    }
  return success(hasReplaced);
}

static LogicalResult removeUnusedParameters(RecursionOp function,
                                            PatternRewriter &rewriter) {
  bool hasRemoved = false;
  for (unsigned position :
       llvm::reverse(llvm::seq(function->getNumOperands()))) {
    if (!function.getBody()->getArgument(position).use_empty())
      continue;
    for (CallOp call : callsOf(function))
      rewriter.modifyOpInPlace(
          call, [&] { call.getArgumentsMutable().erase(position); });
    rewriter.modifyOpInPlace(function, [&] {
      function->eraseOperand(position);
      function.getBody()->eraseArgument(position);
    });
    hasRemoved = true;
  }
  return success(hasRemoved);
}

static LogicalResult removeUnusedResults(RecursionOp function,
                                         PatternRewriter &rewriter) {
  SmallVector<CallOp> calls = callsOf(function);
  BitVector unused(function.getNumResults());
  for (unsigned position : llvm::seq(function.getNumResults()))
    unused[position] = function.getResult(position).use_empty() &&
                       llvm::all_of(calls, [&](CallOp call) {
                         return call.getResult(position).use_empty();
                       });
  if (unused.none())
    return failure();
  Operation *end = &function.getBody()->back();
  rewriter.modifyOpInPlace(end, [&] { end->eraseOperands(unused); });
  for (CallOp call : calls) {
    auto arguments = llvm::to_vector(call.getArguments());
    SmallVector<Value> kept;
    for (OpResult result : call.getResults())
      if (!unused[result.getResultNumber()])
        kept.push_back(result);
    rewriter.setInsertionPoint(call);
    auto shorter =
        CallOp::create(rewriter, call.getLoc(), ValueRange(kept).getTypes(),
                       call.getCallee(), arguments, call.getCaptures());
    shorter->setDiscardableAttrs(call->getDiscardableAttrDictionary());
    rewriter.replaceAllUsesWith(kept, shorter.getResults());
    rewriter.eraseOp(call);
  }
  rewriter.eraseOpResults(function, unused);
  return success();
}

void RecursionOp::getCanonicalizationPatterns(RewritePatternSet &patterns,
                                              MLIRContext *) {
  patterns.add(inlineOnlyCall)
      .add(replaceInvariantParameters)
      .add(removeUnusedParameters)
      .add(removeUnusedResults);
}
