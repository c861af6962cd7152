// Rearranges the loops of a gradient so that LLVM can vectorise them.
//
// LLVM gives up on a loop that holds another loop, or adds to memory at an
// index from the data, and its `exp` and `log` are then called one at a time.
// Such a loop is cut into blocks of passes, and each block runs three loops:
// one that gathers operands into arrays, one of arithmetic alone, and one that
// scatters adjoints. All ops with effects are in the last, so their order is
// kept.

#include "../Utils/Normalise.h"
#include "Gradient.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/Transforms/LoopInvariantCodeMotionUtils.h"
#include "ppl/Dialect/Real.h"
#include "ppl/Dialect/ScalarOps.h"
#include "ppl/Dialect/Walks.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

/// Adds up in a register what every pass adds to one node.
static void hoistAccumulations(ForOp loop) {
  moveLoopInvariantCode(loop);
  auto invariant = llvm::filter_to_vector(
      loop.getBody()->getOps<AccumulateOp>(),
      [&](AccumulateOp op) { return !isDefinedInside(op.getNode(), loop); });
  if (invariant.empty())
    return;
  CodeBuilder builder(loop.getLoc(), loop);
  Value zero = builder.real(0);
  Value hasPasses = builder.compare(arith::CmpIPredicate::sle, loop.getFirst(),
                                    loop.getLast());
  Operation *end = &loop.getBody()->back();
  Values nodes;
  builder.setInsertionPoint(end);
  for (AccumulateOp op : invariant) {
    Value sum = loop.getBody()->addArgument(zero.getType(), op.getLoc());
    end->insertOperands(end->getNumOperands(),
                        addInAnyOrder(builder, sum, op.getAmount()));
    loop.getInitialMutable().append(zero);
    nodes.push_back(op.getNode());
    op.erase();
  }
  Operation *wider =
      addResults(loop, SmallVector<Type>(nodes.size(), zero.getType()));
  builder.setInsertionPointAfter(wider);
  // Without a pass, an index may be out of range.
  builder.when(hasPasses, [&] {
    for (auto [node, sum] :
         llvm::zip(nodes, wider->getResults().take_back(nodes.size())))
      builder.make<AccumulateOp>(node, sum);
  });
}

/// Whether it calls the maths library, whose vector forms are far faster.
static bool isExpensive(Operation *op) {
  return !factsOf(op).vectorFunction.empty() ||
         (isa<LogDensityOp, SlopeOp>(op) &&
          llvm::none_of(op->getOperands(), isArray));
}

/// The log of a scale that stays the same leaves the loop, and the rest of such
/// a density is plain arithmetic.
static bool isExpensiveIn(ForOp loop, Operation *op) {
  auto distribution = op->getAttrOfType<StringAttr>("distribution");
  return isExpensive(op) &&
         !(distribution &&
           llvm::is_contained({"Normal", "Laplace"}, distribution.getValue()) &&
           !isDefinedInside(op->getOperand(1), loop));
}

namespace {
class LoopSplitter {
public:
  explicit LoopSplitter(ForOp loop) : loop(loop) {}

  /// Gives false if the loop cannot be split, or would gain nothing.
  bool plan();
  void split();

private:
  /// Ops of the first three kinds are cheap, and each loop repeats what it
  /// needs.
  enum Stage { Invariant, Counted, Streamed, Gather, Arithmetic, Scatter };

  Stage stageOf(Value value) const;
  Stage chooseStage(Operation *op) const;
  Stage stageOfSum(unsigned position) const;
  bool isBuffered(Value value) const;
  Value copyOf(CodeBuilder &builder, Value value, Stage stage);
  void copy(CodeBuilder &builder, Operation *op, Stage stage);
  void writeStage(CodeBuilder &builder, Stage stage, Value first, Value last,
                  MutableArrayRef<Value> sums);

  ForOp loop;
  DenseMap<Operation *, Stage> stages;
  /// By carried value: the op that adds to it.
  SmallVector<arith::AddFOp> additions;
  DenseMap<Value, Value> buffers;
  /// From values of the original loop to those of the loop being written.
  IRMapping copies;
  Value lane;
};
} // namespace

LoopSplitter::Stage LoopSplitter::stageOf(Value value) const {
  if (!isDefinedInside(value, loop))
    return Invariant;
  Operation *op = value.getDefiningOp();
  return op ? stages.at(op) : Counted;
}

LoopSplitter::Stage LoopSplitter::chooseStage(Operation *op) const {
  Stage latest = Invariant;
  unsigned varying = 0;
  for (Value input : inputsOf(op)) {
    latest = std::max(latest, stageOf(input));
    varying += stageOf(input) != Invariant;
  }
  bool givesNumbers = llvm::all_of(op->getResultTypes(), [](Type type) {
    return type.isF64() || type.isInteger(64);
  });
  // This adjoint is only read, as the start of the pass's backward sweep.
  if (isa<AdjointOp>(op) && latest == Counted)
    return Streamed;
  if (!isMemoryEffectFree(op))
    return Scatter;
  bool callsRuntime =
      isa<SlopeOp, LogDensityOp, LogTailOp>(op) && !isExpensive(op);
  if (op->getNumRegions() > 0 || makesArray(op) || callsRuntime)
    return latest <= Gather && givesNumbers ? Gather : Scatter;
  if (latest == Invariant)
    return Invariant;
  if (isExpensive(op))
    return std::max(latest, Arithmetic);
  if (isa<GetOp, LengthOp, HeldOp, CoordinateOp, PseudoObservationOp>(op)) {
    bool isInOrder =
        varying == 1 && stageOf(op->getOperands().back()) == Counted;
    return isInOrder ? Streamed : latest <= Gather ? Gather : Scatter;
  }
  bool keepsCounting =
      varying == 1 && (isa<arith::AddIOp, AddIOp>(op) ||
                       (isa<arith::SubIOp, SubIOp>(op) &&
                        stageOf(op->getOperand(1)) == Invariant));
  return latest == Counted && !keepsCounting ? Streamed : latest;
}

bool LoopSplitter::plan() {
  for (auto [carried, next] :
       llvm::zip(loop.getCarried(), AnyLoop(loop).next())) {
    auto addition = next.getDefiningOp<arith::AddFOp>();
    if (!addition || addition.getLhs() != carried || !carried.hasOneUse() ||
        !next.hasOneUse())
      return false;
    additions.push_back(addition);
  }
  bool hasArithmetic = false, hasObstacle = false, hasLoop = false;
  for (Operation &op : loop.getBody()->without_terminator()) {
    if (llvm::is_contained(additions, &op))
      continue;
    Stage stage = chooseStage(&op);
    stages[&op] = stage;
    auto accumulation = dyn_cast<AccumulateOp>(op);
    hasArithmetic |= stage == Arithmetic && isExpensiveIn(loop, &op);
    hasLoop |= stage == Gather && isLoop(&op);
    hasObstacle |= stage == Gather || op.getNumRegions() > 0 ||
                   isa<LinkOp>(op) ||
                   (accumulation && stageOf(accumulation.getNode()) != Counted);
  }
  return isUnchecked(loop) && ((hasArithmetic && hasObstacle) ||
                               (hasLoop && holdsAny(loop, isExpensive)));
}

LoopSplitter::Stage LoopSplitter::stageOfSum(unsigned position) const {
  return std::max(stageOf(additions[position]->getOperand(1)), Arithmetic);
}

/// Whether a later loop needs it, and cannot as cheaply compute it again.
bool LoopSplitter::isBuffered(Value value) const {
  Stage own = stageOf(value);
  Operation *op = value.getDefiningOp();
  if (own < Gather || own == Scatter ||
      !(value.getType().isF64() || value.getType().isInteger(64)))
    return false;
  return llvm::any_of(value.getUsers(), [&](Operation *user) {
    user = op->getBlock()->findAncestorOpInBlock(*user);
    const auto *sum = llvm::find(additions, user);
    if (sum != additions.end())
      return stageOfSum(sum - additions.begin()) > own;
    // A condition or a row is computed again from its operands.
    return stages.at(user) > own ||
           llvm::any_of(user->getResults(), [](Value result) {
             return result.getType().isInteger(1);
           });
  });
}

Value LoopSplitter::copyOf(CodeBuilder &builder, Value value, Stage stage) {
  if (!isDefinedInside(value, loop))
    return value;
  if (!copies.contains(value)) {
    if (Value buffer = buffers.lookup(value))
      copies.map(value, builder.elementOf(buffer, lane));
    else
      copy(builder, value.getDefiningOp(), stage);
  }
  return copies.lookup(value);
}

void LoopSplitter::copy(CodeBuilder &builder, Operation *op, Stage stage) {
  for (Value input : inputsOf(op))
    copyOf(builder, input, stage);
  builder.clone(*op, copies);
}

void LoopSplitter::writeStage(CodeBuilder &builder, Stage stage, Value first,
                              Value last, MutableArrayRef<Value> sums) {
  SmallVector<Operation *> ops;
  Values kept, initial;
  for (Operation &op : loop.getBody()->without_terminator())
    if (stages.lookup(&op) == stage) {
      ops.push_back(&op);
      llvm::copy_if(op.getResults(), std::back_inserter(kept),
                    [&](Value result) { return isBuffered(result); });
    }
  for (Value value : kept)
    initial.push_back(builder.emptyArray(ArrayType::get(value.getType())));
  auto own = llvm::filter_to_vector(
      llvm::seq<unsigned>(sums.size()),
      [&](unsigned position) { return stageOfSum(position) == stage; });
  for (unsigned position : own)
    initial.push_back(sums[position]);
  ForOp written = builder.repeat(first, last, initial, [&](ForOp pass) {
    copies.clear();
    copies.map(loop.getCounter(), pass.getCounter());
    lane = builder.add(builder.passIn(pass), 1);
    for (Operation *op : ops)
      copy(builder, op, stage);
    Values next(pass.getCarried());
    for (auto [value, array] : llvm::zip(kept, next))
      array = builder.make<AppendOp>(array, copies.lookup(value));
    for (auto [position, sum] :
         llvm::zip(own, llvm::drop_begin(next, kept.size())))
      sum = addInAnyOrder(builder, sum,
                          copyOf(builder, additions[position].getRhs(), stage));
    return next;
  });
  for (auto [value, array] : llvm::zip(kept, written.getResults()))
    buffers[value] = array;
  for (auto [position, sum] :
       llvm::zip(own, written.getResults().drop_front(kept.size())))
    sums[position] = sum;
}

void LoopSplitter::split() {
  // A block's arrays, and the rows that it reads twice, stay in the first
  // cache.
  constexpr int64_t blockLength = 128;
  CodeBuilder builder(loop.getLoc(), loop);
  Value length = builder.integer(blockLength);
  Value blockCount = builder.make<arith::DivUIOp>(
      builder.add(builder.passesOf(loop), blockLength - 1), length);
  ForOp blocks = builder.repeat(
      builder.integer(1), blockCount, loop.getInitial(), [&](ForOp block) {
        Value first = builder.add(
            loop.getFirst(), builder.multiply(builder.passIn(block), length));
        Value more = builder.make<arith::MinSIOp>(
            builder.subtract(loop.getLast(), first),
            builder.integer(blockLength - 1));
        Value last = builder.add(first, more);
        Values sums(block.getCarried());
        for (Stage stage : {Gather, Arithmetic, Scatter})
          writeStage(builder, stage, first, last, sums);
        return sums;
      });
  loop->replaceAllUsesWith(blocks);
  loop.erase();
}

void ppl::prepareLoops(func::FuncOp function) {
  // Of two lengths that are known to be equal, use the one that is defined
  // further out, so that more code is loop-invariant.
  function.walk([](CommonLengthOp common) {
    if (!isUnchecked(common))
      return;
    Region *left = common.getLhs().getParentRegion();
    common.replaceAllUsesWith(
        common.getRhs().getParentRegion()->isProperAncestor(left)
            ? common.getRhs()
            : common.getLhs());
  });
  simplifyOutlined(function);
  function.walk(hoistAccumulations);
  simplifyOutlined(function);
  function.walk([](ForOp loop) {
    if (LoopSplitter splitter(loop); splitter.plan())
      splitter.split();
  });
  simplifyOutlined(function);
  unrollAndJam(function);
  simplifyOutlined(function);
}

/// Estimates the cycles that one run of the block takes, leaving out the passes
/// of its loops.
static int64_t weightOf(Block &block) {
  constexpr int64_t ofExpensiveOp = 20, lanes = 4;
  bool isVectorised = isa<ForOp>(block.getParentOp()) &&
                      llvm::none_of(block, [](Operation &op) {
                        return op.getNumRegions() > 0 ||
                               isa<LinkOp, SetOp, NewNodesOp, TakeOp>(op);
                      });
  int64_t weight = 0;
  for (Operation &op : block) {
    weight += isExpensive(&op) ? ofExpensiveOp
                               : !op.hasTrait<OpTrait::ConstantLike>();
    if (isa<BranchOp>(op))
      weight += (weightOf(op.getRegion(0).front()) +
                 weightOf(op.getRegion(1).front())) /
                2;
  }
  return isVectorised ? 1 + weight / (2 * lanes) : weight;
}

void ppl::tallyWork(func::FuncOp function) {
  function.walk([](Operation *op) {
    if (!repeats(op) && !isa<func::FuncOp>(op))
      return;
    Block &body = op->getRegion(0).front();
    auto counted = dyn_cast<ForOp>(op);
    CodeBuilder builder(op->getLoc(), counted ? op : &body.front());
    Value weight = builder.integer(weightOf(body));
    builder.make<TallyOp>(
        counted ? builder.multiply(builder.passesOf(counted), weight) : weight);
  });
}
