#include "ppl/Analysis/Structure.h"

#include "ppl/Analysis/Induction.h"
#include "ppl/Analysis/Liveness.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Dialect/Walks.h"

using namespace mlir;
using namespace ppl;

Operation *ppl::enclosingLoop(Operation *op) {
  do
    op = op->getParentOp();
  while (op && !isLoop(op));
  return op;
}

Structure::Structure(ModelOp model, DenseSet<Operation *> keyed)
    : model(model), anyLatent(reachOfAllLatents(model)),
      families(model, anyLatent), keyed(std::move(keyed)) {
  classify(*model.getBody());
}

void Structure::weigh(Value value, unsigned cost, ValueRange operands) {
  constexpr unsigned dearestCheap = 16;
  for (Value operand : operands) {
    if (families.isUnfinished(operand))
      return;
    cost += costs.contains(operand) ? costs[operand] : 1;
  }
  if (cost <= dearestCheap)
    costs[value] = cost;
}

void Structure::classify(Block &block) {
  for (BlockArgument argument : block.getArguments())
    if (std::optional<Induction> induction = inductionOf(argument))
      weigh(argument, 1,
            induction->base ? ValueRange(induction->base) : ValueRange());
  for (Operation &op : block) {
    if (op.hasTrait<OpTrait::ConstantLike>())
      weigh(op.getResult(0), 0, {});
    else if (isa<SampleOp, DataOp>(op))
      weigh(op.getResult(0), 1, {});
    else if (isa<arith::ArithDialect>(op.getDialect()) ||
             isa<AddIOp, SubIOp, MulIOp, ModOp, FloorDivOp, GetOp, LengthOp,
                 CommonLengthOp, ConcatOp, SameTextOp, AsOutcomeOp,
                 math::AbsFOp>(op))
      weigh(op.getResult(0), 1, op.getOperands());
    if (op.getNumRegions() == 0)
      continue;
    Grain grain = grains[&op] = chooseGrain(&op);
    if (grain == Grain::Framed)
      for (Region &region : op.getRegions())
        classify(region.front());
  }
}

/// Whether a change to one element of an array spares some passes of the loop.
bool Structure::readsVaryingElements(Operation *loop) const {
  SetVector<Value> varying;
  varying.insert_range(AnyLoop(loop).body().getArguments());
  for (size_t next = 0; next < varying.size(); ++next)
    for (OpOperand &use : Value(varying[next]).getUses()) {
      Operation *user = use.getOwner();
      auto get = dyn_cast<GetOp>(user);
      if (get && use.getOperandNumber() == 1 &&
          anyLatent.changes(get.getArray()) &&
          !isDefinedInside(get.getArray(), loop))
        return true;
      varying.insert_range(user->getResults());
      for (Region &region : user->getRegions())
        varying.insert_range(region.getArguments());
      for (Value target : forwardedTo(use))
        if (isDefinedInside(target, loop))
          varying.insert(target);
    }
  return false;
}

/// Whether each execution of an inner loop reads a few rows of a table, as on a
/// lattice. As one step, it would have to run for a change to any row.
bool Structure::readsSeveralRows(Operation *loop) const {
  return holdsAny(loop, [&](Operation *op) {
    auto get = dyn_cast<GetOp>(op);
    if (!get || !anyLatent.changes(get.getArray()))
      return false;
    std::optional<Induction> row = inductionOf(get.getIndices()[0]);
    return row && row->loop->isProperAncestor(loop) &&
           !isDefinedInside(get.getArray(), row->loop) &&
           !onlyIndexOf(loop, get.getArray());
  });
}

bool Structure::canSum(Operation *loop) const {
  std::optional<ArrayRef<int64_t>> shared;
  bool needsSites = holdsAny(loop, [&](Operation *op) {
    if (!isFactor(op))
      return false;
    if (!shared)
      shared = dependenciesOf(op);
    return isLatent(op) || isKeyed(op) || dependenciesOf(op) != *shared;
  });
  return !needsSites && !readsVaryingElements(loop) && !readsSeveralRows(loop);
}

/// Whether a loop with no sites makes arrays whose elements each depend on a
/// few elements of others, and a later loop reads them one by one.
bool Structure::mapsElements(Operation *loop) const {
  bool feedsLoop = false;
  for (Value carried : AnyLoop(loop).carried()) {
    const ArrayFamily *family = families.of(carried);
    if (family ? !family->finished : !inductionOf(carried))
      return false;
    feedsLoop |=
        family &&
        llvm::any_of(family->finished.getUsers(), [&](Operation *user) {
          return isa<GetOp>(user) && enclosingLoop(user) != enclosingLoop(loop);
        });
  }
  return feedsLoop && readsVaryingElements(loop);
}

Grain Structure::chooseGrain(Operation *op) const {
  if (holdsAny(op, isFactor))
    return isLoop(op) && canSum(op) ? Grain::Summed : Grain::Framed;
  if (isLoop(op))
    return mapsElements(op) ? Grain::Framed : Grain::Whole;
  bool followsElements =
      llvm::any_of(op->getResults(), [&](Value v) { return families.of(v); }) ||
      holdsAny(op, [&](Operation *inner) {
        auto get = dyn_cast<GetOp>(inner);
        return get && anyLatent.changes(get.getArray()) &&
               !isDefinedInside(get.getArray(), op);
      });
  return followsElements ? Grain::Framed : Grain::Whole;
}

bool Structure::isEntered(Block *block) const {
  Operation *op = block->getParentOp();
  return isa<ModelOp>(op) || grainOf(op) == Grain::Framed;
}

Operation *Structure::stepOf(Operation *op) const {
  while (!isEntered(op->getBlock()))
    op = op->getParentOp();
  return op;
}

bool Structure::isVisible(const ArrayFamily &family) const {
  return isEntered(family.first->getBlock()) &&
         (family.first != family.last ||
          grainOf(family.first) == Grain::Framed);
}

Value Structure::onlyIndexOf(Operation *step, Value array) const {
  Value index;
  for (Operation *user : array.getUsers()) {
    if (!step->isAncestor(user) || isa<LengthOp>(user))
      continue;
    if (!isa<GetOp>(user) || (index && index != user->getOperand(1)))
      return {};
    index = user->getOperand(1);
  }
  return index && !isDefinedInside(index, step) && !isDefinedInside(array, step)
             ? index
             : Value();
}

Value Structure::indexOfRead(OpOperand &use) const {
  Operation *op = use.getOwner(), *step = stepOf(op);
  if (!isa<GetOp>(op) || use.getOperandNumber() != 0)
    return {};
  return step == op ? op->getOperand(1) : onlyIndexOf(step, use.get());
}

bool Structure::isReadByElement(Value array) const {
  return llvm::any_of(array.getUses(), [&](OpOperand &use) {
    Operation *loop = enclosingLoop(stepOf(use.getOwner()));
    return loop && !isDefinedInside(array, loop) && indexOfRead(use);
  });
}

LoopInput::Kind Structure::kindOfRead(Operation *loop, Value index) const {
  if (!isDefinedInside(index, loop))
    return LoopInput::Kind::OneElement;
  std::optional<Induction> induction = inductionOf(index);
  if (induction && induction->loop == loop && induction->step == 1)
    return LoopInput::Kind::Shifted;
  Operation *home = index.getParentBlock()->getParentOp();
  if (!anyLatent.changes(index) &&
      (isLoop(home) ? home : enclosingLoop(home)) == loop)
    return LoopInput::Kind::Listed;
  return LoopInput::Kind::Scanned;
}

SmallVector<LoopInput> Structure::inputsOf(Operation *loop,
                                           const Reach &reach) const {
  DenseMap<const ArrayFamily *, Value> built;
  for (Value carried : AnyLoop(loop).carried())
    if (const ArrayFamily *family = families.of(carried))
      built[family] = carried;

  SetVector<std::tuple<unsigned, Value, Value>> found;
  AnyLoop(loop).body().walk([&](Operation *op) {
    if (!reach.ops.contains(op))
      return;
    for (OpOperand &use : op->getOpOperands()) {
      Value source = use.get();
      Value index = indexOfRead(use);
      if (isDefinedInside(source, loop))
        source = families.isUnfinished(source) && !isa<LengthOp>(op) &&
                         !isWritten(use) && forwardedTo(use).empty()
                     ? built.lookup(families.of(source))
                     : Value();
      if (!source || !reach.changes(use.get()))
        continue;
      auto kind = index ? kindOfRead(loop, index) : LoopInput::Kind::Whole;
      found.insert({static_cast<unsigned>(kind), source, index});
    }
  });
  return llvm::map_to_vector(found, [](auto input) {
    auto [kind, source, index] = input;
    return LoopInput{static_cast<LoopInput::Kind>(kind), source, index};
  });
}
