// A running total hands a change on to every later pass. As an array of terms
// it does not: the slice patches the terms that changed, and the runtime
// updates the total from those.

#include "../Utils/Normalise.h"
#include "Forms.h"

#include "mlir/IR/Matchers.h"
#include "ppl/Analysis/Sparsity.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Support/Thresholds.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

static bool isAddition(Operation *op) {
  return isa_and_nonnull<AddIOp, arith::AddFOp>(op);
}
static bool isSubtraction(Operation *op) {
  return isa_and_nonnull<SubIOp, arith::SubFOp>(op);
}

/// For `a[i] += x` or `a[i] -= x`: the read of the old element. Otherwise null.
static GetOp oldElementOf(SetOp set) {
  Operation *sum = set.getElement().getDefiningOp();
  if ((!isAddition(sum) && !isSubtraction(sum)) || !sum->hasOneUse())
    return {};
  for (Value operand : sum->getOperands().take_front(1 + isAddition(sum)))
    if (auto get = operand.getDefiningOp<GetOp>();
        get && get->hasOneUse() && get.getArray() == set.getArray() &&
        llvm::equal(get.getIndices(), set.getIndices()))
      return get;
  return {};
}

namespace {

/// The values that a carried number or array takes within a pass, if the pass
/// only ever adds to it.
struct Accumulator {
  static std::optional<Accumulator> find(AnyLoop loop, unsigned position);

  SetVector<Value> versions;
  /// For an array.
  SmallVector<SetOp> additions;
};

} // namespace

/// Whether a pass can hand this version of an array on more than once. An
/// addition to one of the copies may then be thrown away.
static bool forks(Value version) {
  SmallVector<Operation *> takers;
  for (Operation *user : version.getUsers()) {
    if (isa<GetOp>(user))
      continue;
    if (enclosingLoop(user) != enclosingLoop(version) ||
        llvm::any_of(takers, [&](Operation *other) {
          return !insideMutuallyExclusiveRegions(user, other);
        }))
      return true;
    takers.push_back(user);
  }
  return false;
}

std::optional<Accumulator> Accumulator::find(AnyLoop loop, unsigned position) {
  Accumulator found;
  found.versions.insert(loop.carried()[position]);
  SmallVector<Operation *> reads;
  for (size_t next = 0; next < found.versions.size(); ++next) {
    for (OpOperand &use : Value(found.versions[next]).getUses()) {
      Operation *user = use.getOwner();
      auto set = dyn_cast<SetOp>(user);
      bool isFirst = use.getOperandNumber() == 0;
      if (user == &loop.body().back()) {
        if (forwardedTo(use).empty() ||
            forwardedTo(use).front() != loop.op->getResult(position))
          return std::nullopt;
      } else if (!forwardedTo(use).empty()) {
        found.versions.insert_range(forwardedTo(use));
      } else if (isa<GetOp>(user) && isFirst) {
        reads.push_back(user);
      } else if (set && isFirst && oldElementOf(set)) {
        found.additions.push_back(set);
        found.versions.insert(set);
      } else if (isAddition(user) || (isSubtraction(user) && isFirst) ||
                 isa<arith::SelectOp>(user)) {
        found.versions.insert(user->getResult(0));
      } else {
        return std::nullopt;
      }
    }
  }

  // Each path must take in the old total exactly once.
  auto isVersion = [&](Value value) { return found.versions.contains(value); };
  for (Value version : llvm::drop_begin(found.versions)) {
    Operation *op = version.getDefiningOp();
    int wanted = isa_and_nonnull<arith::SelectOp>(op) ? 2 : 1;
    if (!forwardedFrom(version).empty()
            ? llvm::any_of(
                  forwardedFrom(version),
                  [&](OpOperand *from) { return !isVersion(from->get()); })
            : llvm::count_if(op->getOperands(), isVersion) != wanted ||
                  (wanted == 2 && isArray(version)))
      return std::nullopt;
  }
  if (!isVersion(loop.next()[position]) ||
      reads.size() != found.additions.size() ||
      (!reads.empty() && llvm::any_of(found.versions, forks)))
    return std::nullopt;
  return found;
}

/// Whether the value can decide a branch or an int. Adding its terms in another
/// order could then make a replay of the trace take another path.
static bool decidesAnything(Value value) {
  SetVector<Value> reached;
  reached.insert(value);
  for (size_t next = 0; next < reached.size(); ++next) {
    for (OpOperand &use : Value(reached[next]).getUses()) {
      if (isa<arith::CmpFOp, ToIntOp, AsOutcomeOp, RecursionOp, ppl::CallOp,
              ppl::ReturnOp>(use.getOwner()))
        return true;
      if (!forwardedTo(use).empty())
        reached.insert_range(forwardedTo(use));
      else if (!isa<SampleOp>(use.getOwner()))
        reached.insert_range(use.getOwner()->getResults());
    }
  }
  return false;
}

static bool mayReorder(AnyLoop loop, unsigned position) {
  Value total = loop.op->getResult(position);
  auto sum = loop.next()[position].getDefiningOp<arith::AddFOp>();
  return toValueType(total.getType()).scalar == runtime::ScalarType::Int ||
         (sum && sum.getFastmath() != arith::FastMathFlags::none) ||
         !decidesAnything(total);
}

/// Whether an outer loop would keep a set of terms for each row of some data,
/// as `dot(X[i], beta)` would. One vector loop over them all is then far
/// faster.
static bool repeatsForEachRow(Value total, Operation *loop) {
  for (Operation *outer = enclosingLoop(loop); outer;
       outer = enclosingLoop(outer))
    if (!changesInFewPasses(total, outer) &&
        anySourceInPass(total, outer, [&](Value source) {
          auto get = source.getDefiningOp<GetOp>();
          return get &&
                 isa_and_nonnull<DataOp, SetupValueOp>(
                     get.getArray().getDefiningOp()) &&
                 llvm::any_of(get.getIndices(), [&](Value index) {
                   return variesWithPass(index, outer);
                 });
        }))
      return true;
  return false;
}

static bool isWorthExposing(AnyLoop loop, unsigned position) {
  if (hasAtMostPasses(loop.op, runtime::thresholds::longestPlainSum))
    return false;
  Value total = loop.op->getResult(position);
  // A loop whose own sites end it would have to build all its terms again.
  return !total.use_empty() &&
         changesInFewPasses(loop.next()[position], loop.op) &&
         !changesInFewPasses(loop.controls().back(), loop.op) &&
         !repeatsForEachRow(total, loop.op);
}

static Value buildAdd(CodeBuilder &builder, Value lhs, Value rhs) {
  if (matchPattern(lhs, m_AnyZeroFloat()) || matchPattern(lhs, m_Zero()))
    return rhs;
  if (lhs.getType().isF64())
    return builder.make<arith::AddFOp>(lhs, rhs);
  return builder.make<AddIOp>(lhs, rhs);
}

static Value buildZero(CodeBuilder &builder, Type type) {
  return builder.make<arith::ConstantOp>(builder.getZeroAttr(type));
}

/// The array, if the loop adds up just its elements.
static Value wholeArraySummedBy(AnyLoop loop, unsigned position) {
  auto counted = dyn_cast<ForOp>(loop.op);
  Operation *sum = loop.next()[position].getDefiningOp();
  if (!counted || !isAddition(sum) ||
      sum->getOperand(0) != loop.carried()[position])
    return {};
  auto get = sum->getOperand(1).getDefiningOp<GetOp>();
  auto length = counted.getLast().getDefiningOp<LengthOp>();
  return get && length && get.getArray() == length.getArray() &&
                 llvm::equal(get.getIndices(),
                             ValueRange(counted.getCounter())) &&
                 matchPattern(counted.getFirst(), m_One())
             ? get.getArray()
             : Value();
}

static void exposeTotal(Operation *&op, unsigned position) {
  AnyLoop loop(op);
  CodeBuilder builder(op->getLoc(), op);
  Value initial = loop.initial()[position],
        terms = wholeArraySummedBy(loop, position);
  Type type = initial.getType();
  if (!terms) {
    // With the old total at zero, what the pass hands on is its term.
    loop.carried()[position].replaceAllUsesWith(buildZero(builder, type));
    Operation *end = &loop.body().back();
    Value term = loop.next()[position];
    Type array = ArrayType::get(type);
    op->insertOperands(op->getNumOperands(), builder.emptyArray(array));
    Value before = loop.body().addArgument(array, op->getLoc());
    builder.setInsertionPoint(end);
    end->insertOperands(end->getNumOperands(),
                        builder.make<AppendOp>(before, term).getResult());
    op = addResults(op, array);
    terms = op->getResults().back();
  }
  // A loop around this one then sees its own total used just once.
  builder.setInsertionPoint(op);
  op->setOperand(AnyLoop(op).initial().getBeginOperandIndex() + position,
                 buildZero(builder, type));
  builder.setInsertionPointAfter(op);
  op->getResult(position).replaceAllUsesWith(
      buildAdd(builder, initial, builder.make<SumOp>(type, terms)));
}

/// An addition's indices and amount, as they stand after the outermost branch
/// around it within its pass. Where it did not run, they add nothing. `anchor`
/// becomes the op after which they are known.
static Values entryOf(SetOp addition, Operation *&anchor) {
  CodeBuilder builder(addition.getLoc(), addition);
  Operation *sum = addition.getElement().getDefiningOp();
  Value amount = sum->getOperand(sum->getOperand(0) == oldElementOf(addition));
  if (isSubtraction(sum))
    amount = amount.getType().isF64()
                 ? builder.make<arith::NegFOp>(amount).getResult()
                 : builder.make<SubIOp>(builder.integer(0), amount);
  Values entry(addition.getIndices());
  entry.push_back(amount);

  for (anchor = addition; isa<BranchOp>(anchor->getParentOp());)
    anchor = anchor->getParentOp();
  builder.setInsertionPoint(anchor);
  Values skipped(entry.size() - 1, builder.integer(runtime::skippedEntry));
  skipped.push_back(buildZero(builder, amount.getType()));
  return threadThrough(
      anchor, skipped, [&](Operation *op) { return op == addition; },
      [&](Operation *, ValueRange) { return entry; });
}

static void exposeBins(Operation *&op, unsigned position,
                       ArrayRef<SetOp> additions) {
  CodeBuilder builder(op->getLoc(), op);
  Value initial = AnyLoop(op).initial()[position];
  SetOp first = additions.front();
  Values columns(first.getIndices().size(),
                 builder.emptyArray(ArrayType::get(builder.getI64Type())));
  columns.push_back(
      builder.emptyArray(ArrayType::get(first.getElement().getType())));

  // For an index that is out of range, which a constant is unlikely to be.
  Location blamed = oldElementOf(first).getLoc();
  for (SetOp addition : llvm::reverse(additions))
    if (!llvm::all_of(addition.getIndices(), [](Value index) {
          return matchPattern(index, m_Constant());
        }))
      blamed = oldElementOf(addition).getLoc();

  // A cast holds each entry while branches and loops are replaced.
  DenseSet<Operation *> entries;
  for (SetOp addition : additions) {
    Operation *anchor = nullptr;
    Values entry = entryOf(addition, anchor);
    builder.setInsertionPointAfter(anchor);
    entries.insert(
        builder.make<UnrealizedConversionCastOp>(TypeRange(), entry));
  }
  columns = threadThrough(
      op, columns, [&](Operation *each) { return entries.contains(each); },
      [&](Operation *entry, ValueRange arrays) {
        builder.setInsertionPoint(entry);
        Values longer;
        for (auto [array, value] : llvm::zip(arrays, entry->getOperands()))
          longer.push_back(builder.make<AppendOp>(array, value));
        entries.erase(entry);
        entry->erase();
        return longer;
      });

  builder.setInsertionPointAfter(op);
  builder.setLoc(blamed);
  op->getResult(position).replaceAllUsesWith(builder.make<ScatterAddOp>(
      initial, columns.back(), ArrayRef(columns).drop_back()));
}

/// Takes either the loop's numbers or its arrays. Gives whether it changed any.
static bool exposeCarried(Operation *&op, bool takesArrays) {
  bool hasExposed = false;
  for (unsigned position : llvm::seq(op->getNumResults())) {
    AnyLoop loop(op);
    Type carried = op->getResult(position).getType();
    runtime::ValueType type = toValueType(carried);
    if ((type.rank > 0) != takesArrays || carried.isInteger(1) ||
        type.scalar == runtime::ScalarType::String ||
        type.rank > runtime::maxFollowedIndices)
      continue;
    std::optional<Accumulator> found = Accumulator::find(loop, position);
    if (!found || found->additions.empty() == takesArrays ||
        !isWorthExposing(loop, position) || !mayReorder(loop, position))
      continue;
    takesArrays ? exposeBins(op, position, found->additions)
                : exposeTotal(op, position);
    hasExposed = true;
  }
  return hasExposed;
}

/// From the outside in, so that a nest of loops has one list of entries.
static bool exposeBinsIn(Block &block) {
  bool hasExposed = false;
  for (Operation &each : llvm::make_early_inc_range(block)) {
    Operation *op = &each;
    if (isLoop(op) && exposeCarried(op, /*takesArrays=*/true))
      hasExposed = true;
    else
      for (Region &region : op->getRegions())
        hasExposed |= exposeBinsIn(region.front());
  }
  return hasExposed;
}

void ppl::exposeSums(ModelOp model) {
  bool hasExposed = exposeBinsIn(*model.getBody());
  // From the inside out, as inner totals become terms of outer ones.
  model.walk([&](Operation *op) {
    hasExposed |= isLoop(op) && exposeCarried(op, /*takesArrays=*/false);
  });
  // The old totals are now dead.
  if (hasExposed)
    keepOnly(model, decidesDensity);
}
