#include "ppl/Analysis/Structure.h"

#include "ppl/Analysis/Induction.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Sparsity.h"
#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/ScalarOps.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Distributions/Distribution.h"
#include "ppl/Runtime/Support/Thresholds.h"

using namespace mlir;
using namespace ppl;

static bool hasSparseElements(SampleOp sample) {
  auto isSparse = [](Value value) {
    return isArray(value) && changesSparsely(value);
  };
  return sample.getObserved() &&
         runtime::findDistribution(sample.getDistribution())
             ->logDensityOfElements &&
         (isSparse(sample.getObserved()) ||
          llvm::any_of(sample.getParameters(), isSparse));
}

Structure::Structure(ModelOp model, DenseSet<Operation *> keyed)
    : model(model), influences(model, Influences::Kind::Update),
      anyLatent(influences), families(model, anyLatent),
      keyed(std::move(keyed)) {
  model.walk([&](SampleOp sample) {
    if (hasSparseElements(sample))
      scoredByElement.insert(sample);
  });
  classify(*model.getBody());
}

void Structure::weigh(Value value, unsigned cost, ValueRange operands) {
  for (Value operand : operands) {
    if (families.isUnfinished(operand))
      return;
    cost += costs.contains(operand) ? costs[operand] : 1;
  }
  if (cost <= runtime::thresholds::dearestRecomputed)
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
    else if (isa<SampleOp, DataOp, SetupValueOp>(op))
      weigh(op.getResult(0), 1, {});
    else if (isa<arith::ArithDialect>(op.getDialect()) ||
             (isa<ScalarOpInterface>(op) && !factsOf(&op).isExpensive) ||
             isa<AddIOp, SubIOp, MulIOp, ModOp, FloorDivOp, GetOp, LengthOp,
                 CommonLengthOp, IsMissingOp, WidenOp, ConcatOp, SameTextOp,
                 AsOutcomeOp>(op))
      weigh(op.getResult(0), 1, op.getOperands());
    if (op.getNumRegions() == 0 && !isCall(&op))
      continue;
    Treatment treatment = treatments[&op] = chooseTreatment(&op);
    if (treatment == Treatment::Framed)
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
      unsigned depth = use.getOperandNumber() - 1;
      if (get && use.getOperandNumber() > 0 &&
          anyLatent.changes(get.getArray()) &&
          (depth == 0 ? !isDefinedInside(get.getArray(), loop)
                      : depth < runtime::maxFollowedIndices &&
                            changesSparsely(get.getArray(), depth)))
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
           indicesReadBy(loop, get.getArray()).empty();
  });
}

bool Structure::canSum(Operation *loop) const {
  std::optional<ArrayRef<int64_t>> shared;
  bool needsSites = holdsAny(loop, [&](Operation *op) {
    if (!isFactor(op))
      return false;
    if (!shared)
      shared = dependenciesOf(op);
    return op->getParentOfType<RecursionOp>() !=
               loop->getParentOfType<RecursionOp>() ||
           isLatent(op) || isKeyed(op) || isScoredByElement(op) ||
           dependenciesOf(op) != *shared;
  });
  return !needsSites && !readsVaryingElements(loop) && !readsSeveralRows(loop);
}

/// Whether what comes after `maker` gains from knowing which elements changed.
bool Structure::isUsedByElement(Value array, Operation *maker) const {
  return llvm::any_of(array.getUses(), [&](OpOperand &use) {
    Operation *user = use.getOwner();
    if (isa<GetOp>(user))
      return enclosingLoop(user) != enclosingLoop(maker);
    // It is a row of a table that is being built.
    if (isa<SetOp, AppendOp>(user) && use.getOperandNumber() > 0) {
      const ArrayFamily *table = families.of(user->getResult(0));
      return table->finished && changesSparsely(array) &&
             isUsedByElement(table->finished, table->last);
    }
    return isa<SumOp, ScatterAddOp>(user) || isScoredByElement(user);
  });
}

/// Whether a loop with no sites makes arrays whose elements each depend on a
/// few elements of others, and are later used one by one.
bool Structure::mapsElements(Operation *loop) const {
  bool isUseful = false;
  for (Value carried : AnyLoop(loop).carried()) {
    const ArrayFamily *family = families.of(carried);
    if (family ? !family->finished : !inductionOf(carried))
      return false;
    isUseful |= family && isUsedByElement(family->finished, loop);
  }
  return isUseful && readsVaryingElements(loop);
}

Treatment Structure::chooseTreatment(Operation *op) const {
  // Only a function with factors is entered, so a call of it leads to sites.
  if (holdsOpenCall(op))
    return Treatment::Framed;
  if (isCall(op))
    return holdsAny(op, isFactor) ? Treatment::Framed : Treatment::Whole;
  if (holdsAny(op, isFactor))
    return isLoop(op) && canSum(op) ? Treatment::Summed : Treatment::Framed;
  if (isLoop(op))
    return mapsElements(op) ? Treatment::Framed : Treatment::Whole;
  bool followsElements =
      llvm::any_of(op->getResults(), [&](Value v) { return families.of(v); }) ||
      holdsAny(op, [&](Operation *inner) {
        auto get = dyn_cast<GetOp>(inner);
        return get && anyLatent.changes(get.getArray()) &&
               !isDefinedInside(get.getArray(), op);
      });
  return followsElements ? Treatment::Framed : Treatment::Whole;
}

bool Structure::isEntered(Block *block) const {
  Operation *op = block->getParentOp();
  return isa<ModelOp>(op) || treatmentOf(op) == Treatment::Framed;
}

Operation *Structure::stepOf(Operation *op) const {
  while (!isEntered(op->getBlock()))
    op = op->getParentOp();
  return op;
}

bool Structure::isVisible(const ArrayFamily &family) const {
  return isEntered(family.first->getBlock()) &&
         (family.first != family.last ||
          treatmentOf(family.first) == Treatment::Framed);
}

SmallVector<Value> Structure::indicesReadBy(Operation *step,
                                            Value array) const {
  std::optional<SmallVector<Value>> common;
  auto add = [&](Operation *user) {
    auto get = dyn_cast<GetOp>(user);
    SmallVector<Value> indices;
    if (get)
      indices = get.getIndices().take_front(runtime::maxFollowedIndices);
    if (!common)
      common = indices;
    common->truncate(std::min(common->size(), indices.size()));
    for (auto [known, index] : llvm::zip(*common, indices))
      if (known != index || isDefinedInside(index, step))
        known = {};
  };
  if (step->getNumRegions() == 0)
    add(step);
  else if (!isDefinedInside(array, step))
    for (Operation *user : array.getUsers())
      if (step->isAncestor(user) && !isa<LengthOp>(user))
        add(user);
  while (common && !common->empty() && !common->back())
    common->pop_back();
  return common.value_or(SmallVector<Value>());
}

bool Structure::isReadByElement(Value array) const {
  return llvm::any_of(array.getUsers(), [&](Operation *user) {
    Operation *step = stepOf(user), *loop = enclosingLoop(step);
    return loop && !isDefinedInside(array, loop) &&
           !indicesReadBy(step, array).empty();
  });
}
