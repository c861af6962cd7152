// Cuts a model into functions that each run from one statement to the next.
//
// A value that is live across a statement is written to a word of the state
// where it is defined, and a function reads the words that it needs as it
// starts. So the code is linear in the model however many values are live.
// Words are shared out by a linear scan over the values' live ranges.

#include "Checkpoints.h"
#include "Outlining.h"
#include "Simplify.h"

#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Transforms/Passes.h"

#include "mlir/IR/IRMapping.h"

#include <set>

namespace ppl {
#define GEN_PASS_DEF_OUTLINERESUME
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

static bool isStatement(Operation *op) {
  return op->hasAttr(statementAttrName);
}

static bool isFree(Value value) {
  return isa_and_nonnull<arith::ConstantOp, ConstantOp, DataOp>(
      value.getDefiningOp());
}

namespace {

class StateLayout {
public:
  explicit StateLayout(func::FuncOp program);

  struct Stop {
    Operation *statement;
    int64_t size;
    SmallVector<Attribute> arrays;
  };

  DenseMap<Value, int64_t> words;
  SmallVector<Stop> stops;
  int64_t size = 0;

private:
  struct Range {
    Value value;
    int64_t begin;
    int64_t end;
    size_t number;
  };

  void number(Block &block);
  void addRange(Value value, int64_t begin);

  int64_t clock = 0;
  /// When each op starts, and when it and its regions are over.
  DenseMap<Operation *, std::pair<int64_t, int64_t>> times;
  SmallVector<Operation *> statements;
  SmallVector<Range> ranges;
};

void StateLayout::number(Block &block) {
  for (Operation &op : block) {
    int64_t start = ++clock;
    for (Region &region : op.getRegions())
      number(region.front());
    times[&op] = {start, ++clock};
    if (isStatement(&op))
      statements.push_back(&op);
  }
}

void StateLayout::addRange(Value value, int64_t begin) {
  Operation *home = value.getParentBlock()->getParentOp();
  int64_t end = begin;
  // A counted loop goes on from its counter and its last bound.
  if (auto loop = dyn_cast<ForOp>(home); loop && value == loop.getCounter())
    end = times[home].second;
  for (OpOperand &use : value.getUses()) {
    Operation *user = use.getOwner();
    bool isBound = isa<ForOp>(user) && use.getOperandNumber() == 1;
    end = std::max(end, isBound ? times[user].second : times[user].first);
    for (Operation *op = user->getParentOp(); op != home;
         op = op->getParentOp())
      if (isLoop(op))
        end = std::max(end, times[op].second);
  }
  auto *next = llvm::partition_point(
      statements, [&](Operation *op) { return times[op].first <= begin; });
  if (!isFree(value) && next != statements.end() && times[*next].first < end)
    ranges.push_back({value, begin, end, ranges.size()});
}

StateLayout::StateLayout(func::FuncOp program) {
  number(program.front());
  program.getBody().walk([&](Operation *op) {
    for (Value result : op->getResults())
      addRange(result, times[op].second);
    for (Region &region : op->getRegions())
      for (Value argument : region.getArguments())
        addRange(argument, times[op].first);
  });
  llvm::sort(ranges, [](Range a, Range b) {
    return std::pair(a.begin, a.number) < std::pair(b.begin, b.number);
  });

  Builder builder(program.getContext());
  std::multimap<int64_t, Value> liveUntil;
  std::set<int64_t> used, spare;
  std::map<int64_t, Attribute> arrays;
  auto expire = [&](int64_t now) {
    while (!liveUntil.empty() && liveUntil.begin()->first <= now) {
      int64_t word = words[liveUntil.begin()->second];
      liveUntil.erase(liveUntil.begin());
      spare.insert(used.extract(word));
      arrays.erase(word);
    }
  };
  const Range *range = ranges.begin();
  for (Operation *statement : statements) {
    int64_t now = times[statement].first;
    for (; range != ranges.end() && range->begin < now; ++range) {
      expire(range->begin);
      int64_t word =
          spare.empty() ? size++ : spare.extract(spare.begin()).value();
      used.insert(words[range->value] = word);
      liveUntil.emplace(range->end, range->value);
      if (int64_t rank = toValueType(range->value.getType()).rank)
        arrays[word] = builder.getDenseI64ArrayAttr({word, rank});
    }
    expire(now);
    stops.push_back({statement, used.empty() ? 0 : *used.rbegin() + 1,
                     llvm::to_vector(llvm::make_second_range(arrays))});
  }
}

/// Copies the program into one function, from some op to the next statements.
class ResumeEmitter {
public:
  ResumeEmitter(const StateLayout &state, func::FuncOp function)
      : state(state), entry(function.front()),
        builder(function.getLoc(), &entry.back()) {}

  /// Whether control can get past the end of the block.
  bool copyOps(Block::iterator from, Block &block);
  void resumeAfter(Operation *statement);

private:
  Value lookUp(Value value);
  Values lookUpAll(ValueRange values) {
    return llvm::map_to_vector<6>(values, [&](Value v) { return lookUp(v); });
  }
  void define(ValueRange values, ValueRange replacements);
  void suspend(Operation *statement);
  Values copyRegion(Region &region, ValueRange arguments, bool &getsPast);
  bool copyBranch(BranchOp branch);
  Values copyFor(ForOp loop, Value first, ValueRange initial);
  Values copyLoop(LoopOp loop, ValueRange initial, bool &getsPast);
  Values finish(Operation *parent, ValueRange handedOn);

  const StateLayout &state;
  Block &entry;
  CodeBuilder builder;
  IRMapping mapping;
};

Value ResumeEmitter::lookUp(Value value) {
  if (Value known = mapping.lookupOrNull(value))
    return known;
  // At the start, before this function reuses the word.
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToStart(&entry);
  if (isFree(value))
    return builder.clone(*value.getDefiningOp(), mapping)->getResult(0);
  Value word = builder.call("reload", builder.integer(state.words.at(value)),
                            builder.getI64Type());
  mapping.map(value, builder.fromWord(word, value.getType()));
  return mapping.lookup(value);
}

void ResumeEmitter::define(ValueRange values, ValueRange replacements) {
  for (auto [value, replacement] : llvm::zip(values, replacements)) {
    mapping.map(value, replacement);
    if (auto word = state.words.find(value); word != state.words.end())
      builder.call("spill", {builder.integer(word->second),
                             builder.toWord(replacement)});
  }
}

void ResumeEmitter::suspend(Operation *statement) {
  if (isa<RuntimeOp>(statement)) {
    builder.call("checkpoint", builder.integer(statementIndex(statement)));
    builder.make<ExitOp>();
    return;
  }
  ValueRange operands = statement->getOperands();
  if (auto sample = dyn_cast<SampleOp>(statement))
    operands = operands.drop_back(sample.getProposalParameters().size());
  builder.make<SuspendOp>(statementIndex(statement), lookUpAll(operands));
}

/// Gives the operands of the region's terminator.
Values ResumeEmitter::copyRegion(Region &region, ValueRange arguments,
                                 bool &getsPast) {
  Block &block = region.front();
  define(block.getArguments(), arguments);
  getsPast = copyOps(block.begin(), block);
  if (getsPast)
    return lookUpAll(block.back().getOperands());
  return llvm::map_to_vector<6>(block.back().getOperandTypes(), [&](Type type) {
    return builder.nothing(type);
  });
}

bool ResumeEmitter::copyBranch(BranchOp branch) {
  bool pastThen = false, pastElse = false;
  Values results = builder.choose(
      lookUp(branch.getCondition()),
      [&] { return copyRegion(branch.getThenRegion(), {}, pastThen); },
      [&] { return copyRegion(branch.getElseRegion(), {}, pastElse); });
  define(branch.getResults(), results);
  return pastThen || pastElse;
}

Values ResumeEmitter::copyFor(ForOp loop, Value first, ValueRange initial) {
  return builder.repeat(
      first, lookUp(loop.getLast()), initial, [&](ForOp copy) {
        bool getsPast = false;
        return copyRegion(loop.getRegion(), copy.getBody()->getArguments(),
                          getsPast);
      });
}

Values ResumeEmitter::copyLoop(LoopOp loop, ValueRange initial,
                               bool &getsPast) {
  builder.setLoc(loop.getLoc());
  return builder.repeatWhile(initial, /*countsPasses=*/true, [&](LoopOp copy) {
    return copyRegion(loop.getRegion(), copy.getCarried(), getsPast);
  });
}

bool ResumeEmitter::copyOps(Block::iterator from, Block &block) {
  for (Operation &op : llvm::make_range(from, std::prev(block.end()))) {
    builder.setLoc(op.getLoc());
    bool getsPast = true;
    if (isStatement(&op)) {
      suspend(&op);
      getsPast = false;
    } else if (auto branch = dyn_cast<BranchOp>(op)) {
      getsPast = copyBranch(branch);
    } else if (auto counted = dyn_cast<ForOp>(op)) {
      Values bounds = lookUpAll(AnyLoop(&op).controls());
      builder.callLocated("count_passes", bounds, builder.getI64Type());
      define(op.getResults(),
             copyFor(counted, bounds[0], lookUpAll(counted.getInitial())));
    } else if (auto loop = dyn_cast<LoopOp>(op)) {
      define(op.getResults(),
             copyLoop(loop, lookUpAll(loop.getInitial()), getsPast));
    } else if (!llvm::any_of(op.getResults(), isFree)) {
      lookUpAll(op.getOperands());
      define(op.getResults(), builder.clone(op, mapping)->getResults());
    }
    if (!getsPast)
      return false;
  }
  return true;
}

/// The results of a branch or loop, one of whose regions has just ended.
Values ResumeEmitter::finish(Operation *parent, ValueRange handedOn) {
  if (isa<BranchOp>(parent))
    return handedOn;
  auto counted = dyn_cast<ForOp>(parent);
  Value counter = counted ? lookUp(counted.getCounter()) : Value();
  Value goesOn = counted ? builder.compare(arith::CmpIPredicate::slt, counter,
                                           lookUp(counted.getLast()))
                         : handedOn.front();
  ValueRange carried = handedOn.take_back(parent->getNumResults());
  if (!counted)
    builder.callLocated("count_pass", {});
  return builder.choose(
      goesOn,
      [&] {
        bool getsPast = false;
        return counted ? copyFor(counted, builder.add(counter, 1), carried)
                       : copyLoop(cast<LoopOp>(parent), carried, getsPast);
      },
      [&] { return Values(carried); });
}

void ResumeEmitter::resumeAfter(Operation *op) {
  if (isa<SampleOp>(op))
    define(op->getResults(),
           builder.fromWord(entry.getArgument(1), op->getResult(0).getType()));
  while (copyOps(std::next(op->getIterator()), *op->getBlock()) &&
         !isa<func::FuncOp>(op->getParentOp())) {
    Values handedOn = lookUpAll(op->getBlock()->back().getOperands());
    op = op->getParentOp();
    builder.setLoc(op->getLoc());
    define(op->getResults(), finish(op, handedOn));
  }
}

Attribute outlineResumable(ModuleOp module, ModelOp model, StringRef prefix) {
  OwningOpRef<func::FuncOp> program = copyIntoFunction(model, "program");
  // Checkpoints are numbered on from the statements.
  int64_t nextIndex =
      cast<ArrayAttr>(getDescribed(module, "statements")).size();
  DenseMap<Operation *, SmallVector<int64_t>> covered;
  for (const Checkpoint &checkpoint : findCheckpoints(*program)) {
    CodeBuilder builder(checkpoint.before->getLoc(), checkpoint.before);
    builder.call("checkpoint", {});
    Operation *marker = checkpoint.before->getPrevNode();
    marker->setAttr(statementAttrName, builder.getI64IntegerAttr(nextIndex++));
    covered[marker] = checkpoint.statements;
  }
  markSharedArrays(*program);
  StateLayout state(*program);

  MLIRContext *context = module.getContext();
  auto outline = [&](const Twine &name, auto emit) {
    OwningOpRef<func::FuncOp> function =
        createFunction(model, prefix + name, IntegerType::get(context, 64));
    emit(ResumeEmitter(state, *function));
    eraseDeadOps(*function);
    return addFunction(module, std::move(function));
  };
  Entries resumable(context);
  resumable.add("start", outline("start", [&](ResumeEmitter emitter) {
                  emitter.copyOps(program->front().begin(), program->front());
                }));
  SmallVector<Attribute> points;
  for (const StateLayout::Stop &stop : state.stops) {
    int64_t index = statementIndex(stop.statement);
    Attribute function =
        outline("resume." + Twine(index), [&](ResumeEmitter emitter) {
          emitter.resumeAfter(stop.statement);
        });
    points.push_back(Entries(context)
                         .addInt("index", index)
                         .add("function", function)
                         .addInt("state_size", stop.size)
                         .addList("arrays", stop.arrays)
                         .add("covers", DenseI64ArrayAttr::get(
                                            context, covered[stop.statement]))
                         .done());
  }
  return resumable.addInt("state_size", state.size)
      .addList("points", points)
      .done();
}

struct OutlineResumePass : ppl::impl::OutlineResumeBase<OutlineResumePass> {
  using OutlineResumeBase::OutlineResumeBase;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    FailureOr<ModelOp> model = prepareModel(module);
    if (failed(model))
      return signalPassFailure();
    auto traces =
        dyn_cast_or_null<DictionaryAttr>(getDescribed(module, "traces"));
    bool hasPruned = traces && traces.get("pruned");
    bool mayNotEnd = holdsAny(*model, [](Operation *op) {
      return isa<SampleOp>(op) && op->getParentOfType<LoopOp>();
    });

    if (!getDescribed(module, "resumable") &&
        (!onDemand || hasPruned || mayNotEnd))
      describe(module, "resumable", outlineResumable(module, *model, ""));
    if (!getDescribed(module, "resumable_pruned") && !onDemand && hasPruned)
      describe(module, "resumable_pruned",
               outlineResumable(module, *prunedDensityOf(*model), "pruned."));
  }
};

} // namespace
