#include "ArenaUse.h"

#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Dialect/Comprehension.h"
#include "ppl/Dialect/Walks.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

static Value rankOf(CodeBuilder &builder, Value array) {
  return builder.integer(toValueType(array.getType()).rank);
}

/// The carried array then stays the one that was allocated.
static void preallocate(ForOp loop, AppendOp append, unsigned position) {
  CodeBuilder builder(loop.getLoc(), loop);
  Value span = builder.make<arith::SubIOp>(loop.getLast(), loop.getFirst());
  Value length =
      builder.select(builder.compare(arith::CmpIPredicate::sle, loop.getFirst(),
                                     loop.getLast()),
                     builder.add(builder.make<arith::MinUIOp>(
                                     span, builder.integer(INT64_MAX - 1)),
                                 1),
                     builder.integer(0));
  Value array = builder.callLocated("allocate", length, append.getType());
  loop.getInitialMutable()[position].set(array);

  builder.setInsertionPoint(append);
  Value pass = builder.make<arith::SubIOp>(loop.getCounter(), loop.getFirst());
  builder.call("put", {array, builder.add(pass, 1),
                       builder.toWord(append.getElement())});
  append.replaceAllUsesWith(append.getArray());
  append.erase();
}

/// Between passes, only the carried arrays are live above the mark.
static void collectGarbage(AnyLoop loop, ArrayRef<unsigned> liveArrays) {
  CodeBuilder builder(loop.op->getLoc(), loop.op);
  Value mark = builder.call("mark", {}, builder.getI64Type());
  Operation *end = &loop.body().back();
  builder.setInsertionPoint(end);
  if (liveArrays.empty()) {
    builder.call("rewind", mark);
    return;
  }
  Values arrays;
  for (unsigned position : liveArrays)
    arrays.push_back(loop.next()[position]);
  Values moved = builder.choose(
      builder.call("is_crowded", mark, builder.getI1Type()),
      [&] {
        for (Value array : llvm::reverse(arrays))
          builder.call("stash", {array, rankOf(builder, array)});
        builder.call("rewind", mark);
        return llvm::map_to_vector<6>(arrays, [&](Value array) {
          return builder.call("unstash", rankOf(builder, array),
                              array.getType());
        });
      },
      [&] { return arrays; });
  for (auto [position, array] : llvm::zip(liveArrays, moved))
    end->setOperand(loop.next().getBeginOperandIndex() + position, array);
}

static bool allocates(Operation *op) {
  auto call = dyn_cast<RuntimeOp>(op);
  return isa<ArrayOp, FillOp, SetOp, AppendOp>(op) ||
         (call && call.getName() == "allocate");
}

static void planLoop(AnyLoop loop) {
  SmallVector<unsigned> liveArrays;
  bool fillsRows = false;
  for (auto [position, carried] : llvm::enumerate(loop.carried())) {
    if (!isArray(carried))
      continue;
    auto counted = dyn_cast<ForOp>(loop.op);
    AppendOp append = appendOfEachPass(carried);
    if (counted && append && isEmptyArray(loop.initial()[position])) {
      fillsRows |= isArray(append.getElement());
      preallocate(counted, append, position);
    } else {
      liveArrays.push_back(position);
    }
  }
  // Rows lie among the garbage, in an array that cannot be copied half filled.
  if (!fillsRows && holdsAny(loop.op, allocates))
    collectGarbage(loop, liveArrays);
}

void ppl::planArenaUse(Operation *function) {
  function->walk([](Operation *op) {
    if (isLoop(op))
      planLoop(AnyLoop(op));
  });
}
