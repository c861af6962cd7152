// Cuts a model into functions that each run from one statement to the next.
//
// A value that is live across a statement is written to a word of the state
// where it is defined, and a function reads the words that it needs as it
// starts. So the code is linear in the model however many values are live.
//
// A call of a recursive function with statements is a cut too. The runtime
// saves the caller's words with the particle, and goes on at the function's
// entry, and after the call when that returns.

#include "Resume/Checkpoints.h"
#include "Resume/StateLayout.h"
#include "Utils/Exits.h"
#include "Utils/Fillings.h"
#include "Utils/Normalise.h"
#include "Utils/Outlining.h"
#include "ppl/Analysis/Liveness.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Dialect/Description.h"

#include "ppl/Analysis/Addresses.h"
#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Transforms/Passes.h"

#include "mlir/IR/IRMapping.h"

namespace ppl {
#define GEN_PASS_DEF_OUTLINERESUME
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

namespace {

/// Of each point; a function's entry comes next after its call from outside.
using PointNumbers = DenseMap<Operation *, int64_t>;

/// Copies the program into one function, from some op to the next statements.
class ResumeEmitter {
public:
  ResumeEmitter(const StateLayout &state, const PointNumbers &numbers,
                func::FuncOp function)
      : state(state), numbers(numbers), entry(function.front()),
        builder(function.getLoc(), &entry.back()) {}

  /// Whether control can get past the end of the block.
  bool copyOps(Block::iterator from, Block &block);
  void resumeAfter(Operation *statement);
  void enter(RecursionOp function);

private:
  Value lookUp(Value value);
  Values lookUpAll(ValueRange values) {
    return llvm::map_to_vector<6>(values, [&](Value v) { return lookUp(v); });
  }
  void define(ValueRange values, ValueRange replacements);
  void hold(Operation *point, Values arrays);
  Values pass(ValueRange values);
  void receive(ValueRange values);
  void leave(RecursionOp function);
  void suspend(Operation *statement);
  Values copyRegion(Region &region, ValueRange arguments, bool &getsPast);
  bool copyBranch(BranchOp branch);
  Values copyFor(ForOp loop, Value first, ValueRange initial);
  Values copyLoop(LoopOp loop, ValueRange initial, bool &getsPast);
  Values finish(Operation *parent, ValueRange handedOn);

  const StateLayout &state;
  const PointNumbers &numbers;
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
  mapping.map(value,
              builder.make<ReloadOp>(value.getType(), state.words.at(value)));
  return mapping.lookup(value);
}

void ResumeEmitter::define(ValueRange values, ValueRange replacements) {
  for (auto [value, replacement] : llvm::zip(values, replacements)) {
    mapping.map(value, replacement);
    if (auto word = state.words.find(value); word != state.words.end())
      builder.make<SpillOp>(replacement, word->second);
  }
}

/// Adds the arrays that are live at the point to those that are passed there.
void ResumeEmitter::hold(Operation *point, Values arrays) {
  // An array that this function has not touched needs no word from it.
  for (Value array : state.stops.find(point)->second.arrays)
    if (mapping.contains(array) && isUsedAfter(array, point))
      arrays.push_back(mapping.lookup(array));
  if (!arrays.empty())
    builder.make<HoldOp>(arrays);
}

/// Writes arguments or results, and gives the arrays among them.
Values ResumeEmitter::pass(ValueRange values) {
  Values passed = lookUpAll(values);
  for (auto [position, value] : llvm::enumerate(passed))
    builder.make<SpillOp>(value, state.firstPassed + position);
  llvm::erase_if(passed, std::not_fn(isArray));
  return passed;
}

void ResumeEmitter::receive(ValueRange values) {
  Values passed;
  for (auto [position, value] : llvm::enumerate(values))
    passed.push_back(
        builder.make<ReloadOp>(value.getType(), state.firstPassed + position));
  define(values, passed);
}

void ResumeEmitter::enter(RecursionOp function) {
  Block &body = *function.getBody();
  receive(body.getArguments());
  if (copyOps(body.begin(), body))
    leave(function);
}

void ResumeEmitter::leave(RecursionOp function) {
  hold(function, pass(returnedBy(function)));
  builder.make<SuspendReturnOp>();
}

void ResumeEmitter::suspend(Operation *statement) {
  if (isCall(statement)) {
    hold(statement, pass(argumentsOf(statement)));
    builder.make<SuspendCallOp>(
        statement->getAttrOfType<StringAttr>("callee").getValue(),
        numbers.at(statement), numbers.at(calleeOf(statement)) + 1);
    return;
  }
  auto sample = dyn_cast<SampleOp>(statement);
  Values operands = lookUpAll(statement->getOperands().drop_back(
      sample ? sample.getProposalParameters().size() : 0));
  hold(statement, {});
  if (isa<CheckpointOp>(statement))
    builder.clone(*statement);
  else
    builder.make<SuspendOp>(statementIndex(statement), operands,
                            sample && sample.getObserved() && isArray(sample));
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
  return builder
      .repeat(first, lookUp(loop.getLast()), initial,
              [&](ForOp copy) {
                bool getsPast = false;
                return copyRegion(loop.getRegion(),
                                  copy.getBody()->getArguments(), getsPast);
              })
      .getResults();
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
    if (isPoint(&op)) {
      suspend(&op);
      getsPast = false;
    } else if (auto branch = dyn_cast<BranchOp>(op)) {
      getsPast = copyBranch(branch);
    } else if (auto counted = dyn_cast<ForOp>(op)) {
      Values bounds = lookUpAll(AnyLoop(&op).controls());
      builder.make<CountPassesOp>(bounds[0], bounds[1]);
      define(op.getResults(),
             copyFor(counted, bounds[0], lookUpAll(counted.getInitial())));
    } else if (auto loop = dyn_cast<LoopOp>(op)) {
      define(op.getResults(),
             copyLoop(loop, lookUpAll(loop.getInitial()), getsPast));
    } else if (!llvm::any_of(op.getResults(), isFree)) {
      // An op may be copied twice, and each copy needs block arguments of its
      // own.
      IRMapping inputs;
      for (Value input : inputsOf(&op))
        inputs.map(input, lookUp(input));
      define(op.getResults(), builder.clone(op, inputs)->getResults());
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
    builder.make<CountPassOp>();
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
  if (isCall(op))
    receive(op->getResults());
  while (copyOps(std::next(op->getIterator()), *op->getBlock()) &&
         !isa<func::FuncOp>(op->getParentOp())) {
    if (auto function = dyn_cast<RecursionOp>(op->getParentOp()))
      return leave(function);
    Values handedOn = lookUpAll(op->getBlock()->back().getOperands());
    op = op->getParentOp();
    builder.setLoc(op->getLoc());
    define(op->getResults(), finish(op, handedOn));
  }
}

/// For each value of the state: its word and its rank.
SmallVector<Attribute> describeWords(const StateLayout &state,
                                     ValueRange values) {
  return llvm::map_to_vector(values, [&](Value value) -> Attribute {
    return DenseI64ArrayAttr::get(
        value.getContext(),
        {state.words.at(value), toValueType(value.getType()).rank});
  });
}

PointNumbers numberPoints(const StateLayout &state, int64_t firstCall) {
  PointNumbers numbers;
  for (Operation *point : llvm::make_first_range(state.stops)) {
    auto checkpoint = dyn_cast<CheckpointOp>(point);
    numbers[point] = checkpoint      ? checkpoint.getPoint()
                     : isCall(point) ? firstCall++
                                     : statementIndex(point);
    firstCall += isa<RecursionOp>(point);
  }
  return numbers;
}

/// The samples whose addresses are made of the path; nothing if it has another
/// use.
std::optional<SmallVector<Operation *>> samplesNamedBy(BlockArgument path) {
  SmallVector<Operation *> samples;
  auto isName = [&](OpOperand &use) {
    bool isAddress =
        isa<SampleOp>(use.getOwner()) && use.getOperandNumber() == 0;
    if (isAddress)
      samples.push_back(use.getOwner());
    return isAddress || (isa<ppl::CallOp>(use.getOwner()) &&
                         use.getOperandNumber() == path.getArgNumber() &&
                         calleeOf(use.getOwner()).getBody() == path.getOwner());
  };
  bool onlyNames = llvm::all_of(path.getUses(), [&](OpOperand &use) {
    return isa<ConcatOp>(use.getOwner())
               ? llvm::all_of(use.getOwner()->getUses(), isName)
               : isName(use);
  });
  return onlyNames ? std::optional(samples) : std::nullopt;
}

/// Building a path's text costs more than the rest of a call, and most runs
/// have no use for it.
void joinPathsOnlyIfWanted(RecursionOp function) {
  for (BlockArgument path : function.getBody()->getArguments()) {
    auto samples = isPath(path) ? samplesNamedBy(path) : std::nullopt;
    if (!samples)
      continue;
    auto calls = llvm::to_vector_of<Operation *>(callsOf(function));
    calls.push_back(function);
    for (Operation *call : calls) {
      OpOperand &argument = call->getOpOperand(path.getArgNumber());
      auto concat = argument.get().getDefiningOp<ConcatOp>();
      if (!concat)
        continue;
      CodeBuilder builder(concat.getLoc(), call);
      Value isWanted = builder.truth(false);
      for (Operation *sample : *samples)
        isWanted = builder.either(
            isWanted, builder.make<WantsAddressOp>(statementIndex(sample)));
      argument.set(builder.choose(
          isWanted,
          [&] {
            return CodeBuilder::Values(builder.clone(*concat)->getResults());
          },
          [&] { return CodeBuilder::Values{builder.text("")}; })[0]);
    }
  }
}

Attribute outlineResumable(ModuleOp module, ModelOp model, StringRef prefix) {
  OwningOpRef<func::FuncOp> program = copyIntoFunction(model, "program");
  program->walk(joinPathsOnlyIfWanted);
  eraseDeadOps(*program);
  // Checkpoints are numbered on from the statements.
  int64_t nextIndex =
      cast<ArrayAttr>(getDescribed(module, "statements")).size();
  DenseMap<Operation *, SmallVector<int64_t>> covered;
  for (const Checkpoint &checkpoint : findCheckpoints(*program)) {
    CodeBuilder builder(checkpoint.before->getLoc(), checkpoint.before);
    covered[builder.make<CheckpointOp>(nextIndex++)] = checkpoint.statements;
  }
  StateLayout state(*program);
  PointNumbers numbers = numberPoints(state, nextIndex);

  MLIRContext *context = module.getContext();
  auto outline = [&](const Twine &name, auto emit) {
    OwningOpRef<func::FuncOp> function = createFunction(
        model, prefix + name, {{"value", IntegerType::get(context, 64)}});
    (*function)->setAttr(resumesAttrName, UnitAttr::get(context));
    emit(ResumeEmitter(state, numbers, *function));
    eraseDeadOps(*function);
    makeExitsExplicit(*function);
    return addFunction(module, std::move(function));
  };
  Entries resumable(context);
  resumable.add("start", outline("start", [&](ResumeEmitter emitter) {
                  emitter.copyOps(program->front().begin(), program->front());
                }));
  SmallVector<Attribute> points;
  for (const auto &[point, stop] : state.stops) {
    auto addPoint = [&](StringRef kind, int64_t index, auto emit) {
      points.push_back(
          Entries(context)
              .addInt("index", index)
              .add("function", outline(kind + "." + Twine(index), emit))
              .addInt("state_size", stop.size)
              .addFlag("in_loop", enclosingLoop(point) != nullptr)
              .addList("arrays", describeWords(state, stop.arrays))
              .addList("saved", describeWords(state, stop.saved))
              .add("covers", DenseI64ArrayAttr::get(context, covered[point]))
              .done());
    };
    addPoint("resume", numbers[point],
             [&](ResumeEmitter emitter) { emitter.resumeAfter(point); });
    if (auto function = dyn_cast<RecursionOp>(point))
      addPoint("enter", numbers[point] + 1,
               [&](ResumeEmitter emitter) { emitter.enter(function); });
  }
  return resumable.addInt("state_size", state.size)
      .addList("points", points)
      .done();
}

/// The model without what only records need, and with a series carried from
/// pass to pass and not in its array. Null if it holds no such series.
OwningOpRef<ModelOp> leanDensityOf(ModelOp model) {
  OwningOpRef<ModelOp> density = densityOf(model);
  if (!forwardElements(*density))
    return {};
  keepOnly(*density, decidesDensity);
  return density;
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

    bool hasParticles =
        !onDemand || (particles && holdsAny(*model, mayNeedParticles));
    bool mayNotEnd = holdsAny(*model, [](Operation *op) {
      return isa<SampleOp>(op) && (op->getParentOfType<LoopOp>() ||
                                   op->getParentOfType<RecursionOp>());
    });

    if (!getDescribed(module, "resumable") &&
        (hasParticles || hasPruned || mayNotEnd))
      describe(module, "resumable",
               outlineResumable(module, *withoutSetup(*model), ""));
    if (!getDescribed(module, "resumable_pruned") && hasParticles && hasPruned)
      describe(module, "resumable_pruned",
               outlineResumable(module, *prunedDensityOf(*model), "pruned."));
    if (!getDescribed(module, "resumable_lean") && hasParticles)
      if (OwningOpRef<ModelOp> lean = leanDensityOf(*model))
        describe(module, "resumable_lean",
                 outlineResumable(module, *lean, "lean."));
  }
};

} // namespace
