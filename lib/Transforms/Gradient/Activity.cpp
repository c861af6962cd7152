#include "Activity.h"

#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/Comprehension.h"
#include "ppl/Dialect/ScalarOps.h"
#include "ppl/Dialect/Walks.h"
#include "llvm/ADT/EquivalenceClasses.h"

using namespace mlir;
using namespace ppl;

AppendOp ppl::comprehensionOf(Value result) {
  auto loop = result.getDefiningOp<ForOp>();
  unsigned position = loop ? cast<OpResult>(result).getResultNumber() : 0;
  AppendOp append = loop && isEmptyArray(loop.getInitial()[position])
                        ? appendOfEachPass(loop.getCarried()[position])
                        : AppendOp();
  return append && append.getElement().getType().isF64() ? append : AppendOp();
}

/// The values that are computed from an operand, or that it is handed to.
static SmallVector<Value> successorsOf(OpOperand &use) {
  Operation *user = use.getOwner();
  unsigned position = use.getOperandNumber();
  if (isCall(user))
    return {calleeOf(user).getBody()->getArgument(position)};
  if (isa<ppl::ReturnOp>(user)) {
    auto function = cast<RecursionOp>(user->getParentOp());
    SmallVector<Value> results = {function.getResult(position)};
    for (ppl::CallOp call : callsOf(function))
      results.push_back(call.getResult(position));
    return results;
  }
  if (user->getNumRegions() > 0 || user->hasTrait<OpTrait::IsTerminator>())
    return forwardedTo(use);
  if (isa<SortOp, UniqueOp>(user) ||
      (isa<ScalarOpInterface>(user) &&
       factsOf(user).derivative.kind == Derivative::Zero))
    return {};
  return user->getResults();
}

/// Whether each pass only adds to the carried value, so that the adjoint of its
/// next value is that of the loop's result.
static bool isRunningTotal(BlockArgument carried, Value next) {
  DenseMap<Value, bool> isTotal = {{carried, true}};
  DenseSet<OpOperand *> steps;
  std::function<bool(Value)> follow;
  auto step = [&](OpOperand *use) {
    return follow(use->get()) && (steps.insert(use), true);
  };
  follow = [&](Value value) {
    Operation *loop = carried.getOwner()->getParentOp(),
              *op = value.getDefiningOp();
    SmallVector<OpOperand *, 2> sources = forwardedFrom(value);
    // An inner loop's carried value is a total if it starts as one.
    auto [entry, isNew] = isTotal.try_emplace(value, !op);
    if (!isNew)
      return entry->second;
    bool holds = false;
    if (!isDefinedInside(value, loop) ||
        (!op && value.getParentBlock() == carried.getOwner()))
      holds = false;
    else if (isa_and_nonnull<arith::AddFOp, arith::SubFOp>(op))
      holds = step(&op->getOpOperand(0)) ||
              (isa<arith::AddFOp>(op) && step(&op->getOpOperand(1)));
    else if (isa_and_nonnull<arith::SelectOp>(op))
      holds = step(&op->getOpOperand(1)) && step(&op->getOpOperand(2));
    else if (!sources.empty())
      holds = llvm::all_of(llvm::reverse(sources), step);
    return isTotal[value] = holds;
  };
  if (!follow(next))
    return false;
  steps.insert(forwardedFrom(carried).front());
  return llvm::all_of(isTotal, [&](const auto &entry) {
    return !entry.second ||
           llvm::all_of(entry.first.getUses(), [&](OpOperand &use) {
             return steps.contains(&use) &&
                    llvm::all_of(successorsOf(use), [&](Value successor) {
                      return isTotal.lookup(successor) ||
                             successor.getDefiningOp() ==
                                 carried.getOwner()->getParentOp();
                    });
           });
  });
}

namespace {
/// Chooses the branches and loops to rerun. It goes backward, and notes which
/// values *escape*: their adjoints are not complete until the tape is unwound.
class RerunChooser {
public:
  RerunChooser(const Activity &activity,
               llvm::EquivalenceClasses<Value> &families)
      : activity(activity), families(families) {}

  void choose(Block &block, bool resultsEscape);

private:
  bool canRerun(Operation *op) const;
  bool readsAnyOf(Operation *op, const DenseSet<Value> &written) const;
  void escape(ValueRange values) { escaping.insert_range(values); }

  const Activity &activity;
  llvm::EquivalenceClasses<Value> &families;
  DenseSet<Value> escaping;
};
} // namespace

bool RerunChooser::readsAnyOf(Operation *op,
                              const DenseSet<Value> &written) const {
  return llvm::any_of(inputsOf(op), [&](Value input) {
    return isArray(input) && !isEmptyArray(input) &&
           written.contains(families.getOrInsertLeaderValue(input));
  });
}

bool RerunChooser::canRerun(Operation *op) const {
  if (!isa<BranchOp, ForOp>(op) || holdsAny(op, [](Operation *inner) {
        return isCall(inner) || isa<TakeOp>(inner);
      }))
    return false;

  return llvm::all_of(op->getResults(), [&](OpResult result) {
    if (!activity.isActive(result))
      return true;
    if (isArray(result))
      return comprehensionOf(result) && (isa<func::FuncOp>(op->getParentOp()) ||
                                         !escaping.contains(result));
    unsigned position = result.getResultNumber();
    return isa<BranchOp>(op) || isRunningTotal(AnyLoop(op).carried()[position],
                                               AnyLoop(op).next()[position]);
  });
}

void RerunChooser::choose(Block &block, bool resultsEscape) {
  Operation *parent = block.getParentOp();
  if (resultsEscape)
    escape(block.back().getOperands());
  DenseSet<Value> writtenLater;
  for (Operation &op : llvm::reverse(block.without_terminator())) {
    bool isRerunnable = canRerun(&op),
         isAtOnce = isRerunnable && readsAnyOf(&op, writtenLater);
    if (isAtOnce && (llvm::any_of(op.getResults(), isArray) ||
                     holdsAny(&op, llvm::IsaPred<FactorOp>)))
      isRerunnable = isAtOnce = false;
    bool escapes = isAtOnce || llvm::any_of(op.getResults(), [&](Value result) {
                     return escaping.contains(result) &&
                            !(isRerunnable && comprehensionOf(result));
                   });
    if (isAtOnce)
      op.setAttr(atOnceAttrName, UnitAttr::get(op.getContext()));
    if (isRerunnable)
      op.setAttr(rerunAttrName, UnitAttr::get(op.getContext()));
    else if (isa<AppendOp>(op) && isRerun(parent))
      escapes |= llvm::none_of(parent->getResults(), [&](Value result) {
        return comprehensionOf(result) == &op;
      });
    else
      escapes |= op.getNumRegions() > 0 || isCall(&op) || makesArray(&op);
    if (escapes)
      escape(isa<RecursionOp>(op) ? inputsOf(&op)
                                  : llvm::to_vector(op.getOperands()));
    for (Region &region : op.getRegions())
      choose(region.front(), escapes);
    op.walk([&](Operation *inner) {
      if (isa<SetOp, AppendOp>(inner))
        writtenLater.insert(
            families.getOrInsertLeaderValue(inner->getOperand(0)));
    });
  }
}

/// Groups the arrays that can share a row, and so must keep their nodes alike.
static llvm::EquivalenceClasses<Value> findFamilies(func::FuncOp function) {
  llvm::EquivalenceClasses<Value> families;
  function.walk([&](Operation *op) {
    for (OpOperand &use : op->getOpOperands())
      if (isArray(use.get()) && !use.get().getDefiningOp<ConstantOp>() &&
          !transformsArray(op))
        for (Value successor : successorsOf(use))
          if (isArray(successor))
            families.unionSets(use.get(), successor);
  });
  return families;
}

Activity::Activity(func::FuncOp function) {
  SetVector<Value> active;
  function.walk([&](CoordinateOp coordinate) { active.insert(coordinate); });
  for (size_t next = 0; next < active.size(); ++next)
    for (OpOperand &use : Value(active[next]).getUses())
      for (Value successor : successorsOf(use))
        if (toValueType(successor.getType()).scalar ==
            runtime::ScalarType::Real)
          active.insert(successor);

  llvm::EquivalenceClasses<Value> families = findFamilies(function);
  DenseSet<Operation *> comprehensions;
  for (Value value : active)
    comprehensions.insert(comprehensionOf(value));
  DenseSet<Value> scattered;
  for (Value value : active)
    if (Operation *op = value.getDefiningOp();
        isa_and_nonnull<ArrayOp, FillOp, SetOp, AppendOp>(op) &&
        !comprehensions.contains(op) &&
        llvm::any_of(op->getOperandTypes(), llvm::IsaPred<Float64Type>))
      scattered.insert(families.getOrInsertLeaderValue(value));
  for (Value value : active)
    facts[value] = isArray(value) &&
                   scattered.contains(families.getOrInsertLeaderValue(value));
  RerunChooser(*this, families)
      .choose(function.front(), /*resultsEscape=*/false);
}

void Activity::inherit(Value copy, Value original) {
  if (auto found = facts.find(original); found != facts.end())
    facts.insert_or_assign(copy, bool(found->second));
  else
    facts.erase(copy);
}
