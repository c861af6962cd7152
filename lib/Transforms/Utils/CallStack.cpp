#include "CallStack.h"

#include "mlir/Analysis/Liveness.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"
#include "ppl/Dialect/CodeBuilder.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

FlatRecursion::FlatRecursion(RecursionOp op, SmallVector<CallOp> calls,
                             bool isOutermost, Block *entry, Block *after)
    : calls(std::move(calls)), entry(entry), after(after) {
  CodeBuilder builder(op.getLoc(), op);
  markUnchecked(
      builder.make<SaveCallOp>(op.getCallee(), 0, ValueRange(), isOutermost));
  builder.make<cf::BranchOp>(entry, op.getArguments());
  dispatch = builder.createBlock(
      after, op.getResultTypes(),
      SmallVector<Location>(op.getNumResults(), op.getLoc()));
  builder.make<cf::BranchOp>(after, dispatch->getArguments());
  Operation *end = &entry->back();
  builder.setInsertionPoint(end);
  builder.make<cf::BranchOp>(dispatch, end->getOperands());
  end->erase();
  op.erase();
}

/// After a return, the blocks before the call no longer dominate those after
/// it. So each block takes as arguments all that it needs of the function's.
void FlatRecursion::passLiveValuesAsArguments() {
  auto blocks = llvm::make_range(entry->getIterator(), dispatch->getIterator());
  Block &start = entry->getParent()->front();
  DenseMap<Value, size_t> order;
  for (Block &block : blocks) {
    for (Value argument : block.getArguments())
      order.try_emplace(argument, order.size());
    for (Operation &op : llvm::make_early_inc_range(block)) {
      if (op.hasTrait<OpTrait::ConstantLike>())
        op.moveBefore(&start, start.begin());
      else
        for (Value result : op.getResults())
          order.try_emplace(result, order.size());
    }
  }

  Liveness liveness(entry->getParentOp());
  llvm::MapVector<Block *, Values> liveIn;
  for (Block &block : llvm::drop_begin(blocks)) {
    Values &values = liveIn[&block];
    llvm::copy_if(liveness.getLiveIn(&block), std::back_inserter(values),
                  [&](Value value) { return order.contains(value); });
    llvm::sort(values, [&](Value first, Value second) {
      return order.at(first) < order.at(second);
    });
    for (BlockOperand &edge : block.getUses())
      cast<BranchOpInterface>(edge.getOwner())
          .getSuccessorOperands(edge.getOperandNumber())
          .append(values);
  }
  for (auto &[block, values] : liveIn)
    for (Value value : values)
      value.replaceUsesWithIf(
          block->addArgument(value.getType(), value.getLoc()),
          [&](OpOperand &use) {
            return block->findAncestorOpInBlock(*use.getOwner()) != nullptr;
          });
}

void FlatRecursion::replaceCalls() {
  for (CallOp call : calls) {
    Block *rest = call->getBlock()->splitBlock(call->getNextNode());
    for (Value result : call.getResults())
      result.replaceAllUsesWith(
          rest->addArgument(result.getType(), call.getLoc()));
    auto builder = OpBuilder::atBlockEnd(call->getBlock());
    cf::BranchOp::create(builder, call.getLoc(), rest, call.getResults());
  }
  passLiveValuesAsArguments();

  CodeBuilder builder(dispatch->back().getLoc(), dispatch->back().getContext());
  SmallVector<Block *> landings;
  SmallVector<APInt> numbers;
  for (CallOp call : calls) {
    auto jump = cast<cf::BranchOp>(call->getNextNode());
    Values live = jump.getOperands().drop_front(call.getNumResults());
    numbers.emplace_back(64, numbers.size() + 1);
    builder.setLoc(call.getLoc());
    builder.setInsertionPoint(call);
    auto save =
        builder.make<SaveCallOp>(call.getCallee(), numbers.size(), live);
    if (isUnchecked(call))
      markUnchecked(save);
    builder.make<cf::BranchOp>(entry, call.getArguments());

    landings.push_back(builder.createBlock(jump.getDest()));
    for (Value &value : llvm::reverse(live))
      value = builder.make<RestoreOp>(value.getType());
    live.insert(live.begin(), dispatch->args_begin(), dispatch->args_end());
    builder.make<cf::BranchOp>(jump.getDest(), live);
    jump.erase();
    call.erase();
  }
  dispatch->back().erase();
  builder.setInsertionPointToEnd(dispatch);
  builder.make<cf::SwitchOp>(builder.make<EndCallOp>(), after,
                             dispatch->getArguments(), numbers, landings,
                             SmallVector<ValueRange>(landings.size()));
}
