#include "TraceLayout.h"

#include "ppl/Dialect/Description.h"
#include "ppl/Runtime/Abi/Abi.h"

using namespace mlir;
using namespace ppl;

TraceLayout::TraceLayout(const Structure &structure) : structure(structure) {
  ModelOp model = structure.model;
  regions.push_back({"top", -1, model, {}});
  layOut(*model.getBody(), 0);
}

Operation *TraceLayout::loopOf(Value value) {
  Operation *home = value.getParentBlock()->getParentOp();
  return isLoop(home) ? home : enclosingLoop(home);
}

int64_t TraceLayout::allocate(Operation *loop, int64_t count) {
  return std::exchange(widths[loop], widths[loop] + count);
}

int64_t TraceLayout::keep(Value value) {
  if (!isKept(value))
    valueColumns[value] = allocate(loopOf(value), 1);
  return valueColumns[value];
}

static Operation *firstFactorIn(Operation *op) {
  Operation *first = nullptr;
  op->walk([&](Operation *inner) {
    if (!first && isFactor(inner))
      first = inner;
  });
  return first;
}

void TraceLayout::layOut(Block &block, int64_t region) {
  for (Operation &op : block) {
    Grain grain = structure.grainOf(&op);
    if (!isFactor(&op) && grain == Grain::Whole)
      continue;
    int64_t width = structure.isKeyed(&op) ? runtime::AddressColumn + 1
                    : isLatent(&op)        ? runtime::AddressColumn
                                           : 1;
    int64_t column = opColumns[&op] = allocate(enclosingLoop(&op), width);
    if (grain != Grain::Framed) {
      regions[region].members.emplace_back(statementIndex(firstFactorIn(&op)),
                                           column);
      continue;
    }
    int64_t first = opRegions[&op] = regions.size();
    regions.push_back({isLoop(&op) ? "loop" : "then", region, &op, {}});
    if (!isLoop(&op))
      regions.push_back({"else", region, &op, {}});
    for (mlir::Region &inner : op.getRegions())
      layOut(inner.front(), first + inner.getRegionNumber());
  }
}

Attribute TraceLayout::describeRegions() const {
  Builder builder(regions.front().owner->getContext());
  SmallVector<Attribute> described;
  for (const auto &[kind, parent, owner, members] : regions) {
    SmallVector<Attribute> pairs;
    for (auto [statement, column] : members)
      pairs.push_back(builder.getDenseI64ArrayAttr({statement, column}));
    described.push_back(
        Entries(builder.getContext())
            .addText("kind", kind)
            .addInt("parent", parent)
            .addInt("column", opColumns.lookup(owner))
            .addInt("width", widths.lookup(parent < 0 ? nullptr : owner))
            .add("place", owner->getLoc())
            .addList("members", pairs)
            .done());
  }
  return builder.getArrayAttr(described);
}
