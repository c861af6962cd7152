// Makes the indices of reads and appends plain to see.

#include "Forms.h"

#include "ppl/Analysis/Induction.h"
#include "ppl/Dialect/Comprehension.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpIPredicate;

AppendPositions ppl::addAppendPositions(ModelOp model) {
  AppendPositions positions;
  model.walk([&](AppendOp append) {
    auto carried = dyn_cast<BlockArgument>(append.getArray());
    if (carried && appendOfEachPass(carried) == append &&
        isEmptyArray(forwardedFrom(carried).back()->get()))
      return;
    OpBuilder builder(append);
    positions[append] =
        LengthOp::create(builder, append.getLoc(), append.getArray());
  });
  return positions;
}

namespace {

/// Copies an int expression to before `place`, in a form that cannot fault.
/// Wherever the original does not fault, the two are equal.
class Speculator {
public:
  Speculator(Operation *place, const Reach &anyLatent)
      : place(place), anyLatent(anyLatent), builder(place->getLoc(), place) {}

  /// Whether the value follows from data and from passes outside `place`.
  bool canCopy(Value value, unsigned depth = 0) const {
    constexpr unsigned deepest = 6;
    if (!isDefinedInside(value, place))
      return !anyLatent.changes(value);
    Operation *op = value.getDefiningOp();
    if (!op || depth == deepest)
      return false;
    bool isKnown =
        isa<arith::ArithDialect>(op->getDialect()) ||
        isa<AddIOp, SubIOp, MulIOp, ModOp, FloorDivOp, LengthOp, BranchOp>(
            op) ||
        (isa<GetOp>(op) && op->getNumOperands() == 2 && !isArray(value));
    return isKnown && llvm::all_of(partsOf(value), [&](Value part) {
             return canCopy(part, depth + 1);
           });
  }

  Value copy(Value value) {
    if (!isDefinedInside(value, place))
      return value;
    Operation *op = value.getDefiningOp();
    Values parts = llvm::map_to_vector<6>(
        partsOf(value), [&](Value part) { return copy(part); });
    if (isa<BranchOp>(op))
      return builder.select(parts[0], parts[1], parts[2]);
    if (isa<GetOp>(op))
      return getOrZero(parts[0], parts[1], value.getType());
    if (isa<ModOp, FloorDivOp>(op))
      parts[1] = builder.select(
          builder.compare(Predicate::eq, parts[1], builder.integer(0)),
          builder.integer(1), parts[1]);
    Operation *total = builder.clone(*op);
    total->setOperands(parts);
    if (mayFault(op))
      markUnchecked(total);
    return total->getResult(0);
  }

private:
  static Values partsOf(Value value) {
    Values parts = value.getDefiningOp()->getOperands();
    for (OpOperand *source : forwardedFrom(value))
      parts.push_back(source->get());
    return parts;
  }

  Value getOrZero(Value array, Value index, Type type) {
    Value isInside = builder.compare(Predicate::ult, builder.add(index, -1),
                                     builder.make<LengthOp>(array));
    return builder.choose(
        isInside,
        [&] {
          auto get = builder.make<GetOp>(array, index);
          markUnchecked(get);
          return Values{get};
        },
        [&] {
          return Values{
              builder.make<arith::ConstantOp>(builder.getZeroAttr(type))};
        })[0];
  }

  Operation *place;
  const Reach &anyLatent;
  CodeBuilder builder;
};

} // namespace

/// The outermost branch or loop around `get` that the index need not be inside,
/// but still within a loop that the array is from outside of.
static Operation *outermostPlaceFor(GetOp get, Value index,
                                    const Reach &anyLatent) {
  Operation *found = nullptr;
  for (Operation *op = get->getParentOp(); !isa<ModelOp>(op);
       op = op->getParentOp()) {
    if (!isDefinedInside(index, op))
      continue;
    Operation *loop = enclosingLoop(op);
    if (!loop || isDefinedInside(get.getArray(), loop) ||
        !Speculator(op, anyLatent).canCopy(index))
      break;
    found = op;
  }
  return found;
}

void ppl::hoistIndices(ModelOp model) {
  Influences influences(model, Influences::Kind::Update);
  Reach anyLatent(influences);
  SmallVector<std::pair<OpOperand *, Operation *>> moves;
  model.walk([&](GetOp get) {
    if (!anyLatent.changes(get.getArray()))
      return;
    for (OpOperand &index : get.getIndicesMutable())
      if (!inductionOf(index.get()))
        if (Operation *place = outermostPlaceFor(get, index.get(), anyLatent))
          moves.emplace_back(&index, place);
  });
  DenseMap<std::pair<Value, Operation *>, Value> copies;
  for (auto [index, place] : moves) {
    Value &copy = copies[{index->get(), place}];
    if (!copy)
      copy = Speculator(place, anyLatent).copy(index->get());
    index->set(copy);
  }
}
