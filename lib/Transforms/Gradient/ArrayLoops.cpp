// Brings the work on arrays into the loops that differentiate best.

#include "Gradient.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "mlir/IR/IRMapping.h"
#include "ppl/Dialect/Comprehension.h"
#include "ppl/Dialect/Real.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Runtime/Abi/Abi.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

/// The op itself then only says where each element came from.
static void expandRearrangement(CodeBuilder &builder, Operation *op) {
  Value source = op->getOperand(0), result = builder.clone(*op)->getResult(0);
  Value positions = builder.make<MatchOp>(ArrayType::get(builder.getI64Type()),
                                          result, source);
  op->getResult(0).replaceAllUsesWith(builder.tabulate(
      builder.make<LengthOp>(positions), builder.getF64Type(),
      [&](Value index) {
        return builder.elementOf(source, builder.elementOf(positions, index));
      }));
}

static void expandSum(CodeBuilder &builder, SumOp sum) {
  Value length = builder.make<LengthOp>(sum.getTerms()), zero = builder.real(0);
  sum->replaceAllUsesWith(
      builder.repeat(builder.integer(1), length, zero, [&](ForOp loop) {
        return Values{addInAnyOrder(
            builder, loop.getCarried()[0],
            builder.elementOf(sum.getTerms(), loop.getCounter()))};
      }));
}

static void expandScatter(CodeBuilder &builder, ScatterAddOp scatter) {
  Value length = builder.make<LengthOp>(scatter.getAmounts());
  scatter->replaceAllUsesWith(builder.repeat(
      builder.integer(1), length, scatter.getInitial(), [&](ForOp loop) {
        Value totals = loop.getCarried()[0];
        Values path = llvm::map_to_vector<6>(
            scatter.getIndices(), [&](Value indices) -> Value {
              return builder.make<GetOp>(indices, loop.getCounter());
            });
        return builder.choose(
            builder.compare(arith::CmpIPredicate::eq, path[0],
                            builder.integer(runtime::skippedEntry)),
            [&] { return Values{totals}; },
            [&] {
              Value old = builder.make<GetOp>(totals, path);
              Value amount =
                  builder.elementOf(scatter.getAmounts(), loop.getCounter());
              return Values{builder.make<SetOp>(
                  totals, path, addInAnyOrder(builder, old, amount))};
            });
      }));
}

void ppl::expandArrayOps(func::FuncOp function) {
  function.walk([](Operation *op) {
    if (!isa<SortOp, UniqueOp, SumOp, ScatterAddOp, ub::PoisonOp>(op))
      return;
    Value result = op->getResult(0);
    CodeBuilder builder(op->getLoc(), op);
    if (isa<ub::PoisonOp>(op)
            ? !isArray(result)
            : toValueType(result.getType()).scalar != runtime::ScalarType::Real)
      return;
    // An array that the model never reads may still be given nodes.
    if (isa<ub::PoisonOp>(op))
      result.replaceAllUsesWith(builder.emptyArray(result.getType()));
    else if (auto sum = dyn_cast<SumOp>(op))
      expandSum(builder, sum);
    else if (auto scatter = dyn_cast<ScatterAddOp>(op))
      expandScatter(builder, scatter);
    else
      expandRearrangement(builder, op);
    op->erase();
  });
}

/// The one read of the array, if each pass of a loop beside `maker` makes it at
/// its counter.
static GetOp onlyReadOf(ForOp maker) {
  auto reads = llvm::filter_to_vector(
      maker->getUsers(), [](Operation *user) { return !isa<LengthOp>(user); });
  auto get = reads.size() == 1 ? dyn_cast<GetOp>(reads[0]) : GetOp();
  auto reader = get ? dyn_cast<ForOp>(get->getParentOp()) : ForOp();
  bool isFusable = reader && isUnchecked(get) &&
                   reader->getBlock() == maker->getBlock() &&
                   get.getIndices()[0] == reader.getCounter();
  // Reading later would make a write in between copy its array.
  for (Operation *op = maker; isFusable && op != reader->getNextNode();
       op = op->getNextNode())
    isFusable = !holdsAny(op, llvm::IsaPred<SetOp>);
  return isFusable ? get : GetOp();
}

void ppl::fuseComprehensions(func::FuncOp function) {
  function.walk([](GetOp get) {
    if (auto fill = get.getArray().getDefiningOp<FillOp>();
        fill && isUnchecked(get) && get.getIndices().size() == 1)
      get.replaceAllUsesWith(fill.getElement());
  });
  function.walk([](ForOp maker) {
    AppendOp append = maker.getNumResults() == 1
                          ? appendOfEachPass(maker.getCarried()[0])
                          : AppendOp();
    if (!append || isArray(append.getElement()) ||
        !isEmptyArray(maker.getInitial()[0]) ||
        !isConstantIntValue(maker.getFirst(), 1) || !isUnchecked(maker) ||
        !isMemoryEffectFree(maker))
      return;
    GetOp get = onlyReadOf(maker);
    if (!get)
      return;
    CodeBuilder builder(maker.getLoc(), get);
    IRMapping mapping;
    mapping.map(maker.getCounter(), get.getIndices()[0]);
    for (Operation &op : maker.getBody()->without_terminator())
      if (&op != append)
        builder.clone(op, mapping);
    get.replaceAllUsesWith(mapping.lookupOrDefault(append.getElement()));
    get.erase();
    builder.setInsertionPoint(maker);
    for (Operation *length : maker->getUsers())
      length->getResult(0).replaceAllUsesWith(builder.passesOf(maker));
  });
}
