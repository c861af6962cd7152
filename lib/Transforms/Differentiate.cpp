// Differentiation in reverse mode, with as little tape as it can.
//
// The function's result is a sum of terms, so the adjoint of each term is 1
// before anything has run. Each block therefore ends with its own *sweep*:
// straight-line code that takes its terms' adjoints back through its ops. What
// reaches a real from outside the block is handed out as a further result, and
// loops add those up. What reaches a *leaf* is added to the leaf's *node*, a
// place in the runtime's array of adjoints. The leaves are coordinates,
// elements of arrays, and what branches, loops and calls hand on.
//
// A real that is handed on or stored needs a node to go with it. It gets one
// from a sweep of its own, seeded with 1, which writes its derivatives by the
// leaves on the tape. Control flow is never reversed: nodes are ints that
// travel beside the reals, and unwinding the tape is one loop in the runtime.
//
// A branch, a sum or a comprehension needs none of that if a sweep can *rerun*
// it: a copy of it runs when its result's adjoint is known, with that as a
// seed. Its terms move into the copy. So a loop of observations becomes one
// loop with no tape, and a dot product within it a second loop that adds to
// adjoints.

#include "Gradient/Activity.h"
#include "Gradient/Gradient.h"
#include "Gradient/Nodes.h"
#include "Gradient/Partials.h"
#include "Utils/Exits.h"
#include "Utils/Normalise.h"
#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Transforms/Passes.h"

#include <map>

namespace ppl {
#define GEN_PASS_DEF_DIFFERENTIATE
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Adjoints = llvm::MapVector<Value, Adjoint>;

namespace {

/// Adjoints on their way back through one block.
struct Sweep {
  CodeBuilder builder;
  Block *block;
  /// The node whose derivatives these are; null for those of the log density.
  Value target = {};
  /// It is the block's own sweep, and not one for a single real.
  bool endsBlock = false;
  /// The adjoints of the results of the block's ops.
  Adjoints inner = {};
  /// Those of the block's arguments, and of values from around it.
  Adjoints outer = {};
  /// The ops still to visit, by their place in the block.
  std::map<size_t, Operation *> pending = {};
};

class Differentiator {
public:
  explicit Differentiator(func::FuncOp function);

private:
  using Seeder = function_ref<void(Sweep &)>;

  // Forward: nodes.
  Adjoints differentiate(Block &block, Value target, Seeder seed);
  void visit(Operation *op, Sweep &sweep);
  void followArrayOp(Operation *op);
  Value linkMatrixOp(CodeBuilder &builder, Operation *op);
  void enter(Operation *op, Sweep &sweep);
  void widenCall(ppl::CallOp call);
  void appendNodes(Operation *user, ValueRange values, ValueRange receivers);
  Operation *widen(Operation *op, TypeRange types, ArrayRef<Adjoints> arms,
                   Sweep &sweep);
  Value nodesOf(Value value);
  void linkTo(Value target, Value value, const CodeBuilder &builder);

  // Backward: adjoints.
  void add(Sweep &sweep, Value value, Adjoint adjoint);
  void run(Sweep &sweep);
  void pullBackThrough(Operation *op, Sweep &sweep);
  void rerun(Operation *op, Sweep &sweep);
  static void send(Sweep &sweep, Value node, Adjoint adjoint);

  /// A coordinate whose adjoint is the log density, so terms add up as they do.
  Value total;
  Activity activity;
  DenseMap<Value, Value> nodes;
  /// The first node of each comprehension that is rerun, by its result.
  DenseMap<Value, Value> firstNodes;
  /// The tape's length after each such loop that is at the top level.
  DenseMap<Operation *, Value> marks;
  DenseMap<Operation *, size_t> places;
  size_t placeCount = 0;
};

} // namespace

static CodeBuilder builderAfter(Operation *op) {
  return {op->getLoc(), op->getNextNode()};
}

static Value makeTotal(func::FuncOp function) {
  CodeBuilder builder(function.getLoc(), &function.front().front());
  return builder.make<CoordinateOp>(builder.integer(runtime::totalNode));
}

Differentiator::Differentiator(func::FuncOp function)
    : total(makeTotal(function)), activity(function) {
  differentiate(function.front(), {}, nullptr);
  CodeBuilder builder(function.getLoc(), &function.front().back());
  builder.make<UnwindOp>(builder.integer(0));
}

/// Gives the adjoints of the reals from around the block.
Adjoints Differentiator::differentiate(Block &block, Value target,
                                       Seeder seed) {
  Sweep sweep{{block.back().getLoc(), &block.back()},
              &block,
              target,
              /*endsBlock=*/true};
  for (Operation *op :
       llvm::to_vector(llvm::make_pointer_range(block.without_terminator())))
    visit(op, sweep);
  if (seed)
    seed(sweep);
  run(sweep);
  // A function's calls have no results to hand these out with.
  sweep.outer.remove_if([&](auto &entry) {
    bool stays = entry.first.getParentBlock() == &block ||
                 isa<RecursionOp>(block.getParentOp());
    if (stays)
      send(sweep, nodesOf(entry.first), entry.second);
    return stays;
  });
  return sweep.outer;
}

void Differentiator::visit(Operation *op, Sweep &sweep) {
  size_t place = places[op] = ++placeCount;
  if (auto term = dyn_cast<FactorOp>(op)) {
    add(sweep, term.getLogDensity(), {sweep.builder.real(1)});
    add(sweep, total, {term.getLogDensity()});
  } else if (op->hasAttr(atOnceAttrName)) {
    for (Value result : op->getResults())
      if (activity.isActive(result))
        nodesOf(result);
    op->removeAttr(rerunAttrName);
  } else if (isRerun(op)) {
    CodeBuilder builder = builderAfter(op);
    bool makesNodes = false;
    for (Value result : op->getResults())
      if (activity.isActive(result) && isArray(result)) {
        Value first = firstNodes[result] =
            builder.make<NewNodesOp>(builder.passesOf(cast<ForOp>(op)));
        nodes[result] =
            nodesFrom(builder, first, result, activity.isScattered(result));
        makesNodes = true;
      }
    if (makesNodes && isa<func::FuncOp>(op->getParentOp()))
      marks[op] = builder.make<MarkTapeOp>();
    if (makesNodes || holdsAny(op, llvm::IsaPred<FactorOp>))
      sweep.pending[place] = op;
  } else if (op->getNumRegions() > 0) {
    enter(op, sweep);
  } else if (auto call = dyn_cast<ppl::CallOp>(op)) {
    widenCall(call);
  } else if (op->getNumResults() == 1 && activity.isActive(op->getResult(0))) {
    followArrayOp(op);
  }
}

/// Gives nodes to a coordinate, an array or an element.
void Differentiator::followArrayOp(Operation *op) {
  Value result = op->getResult(0), found;
  bool isScattered = activity.isScattered(result);
  CodeBuilder builder = builderAfter(op);
  if (isa<CoordinateOp>(op)) {
    found = op->getOperand(0);
  } else if (auto get = dyn_cast<GetOp>(op)) {
    found = nodesAt(builder, nodesOf(get.getArray()), get.getIndices());
  } else if (transformsArray(op)) {
    found = nodesFrom(builder, linkMatrixOp(builder, op), result, isScattered);
  } else if (isArray(result)) {
    // The same op, on nodes.
    Operation *twin = builder.clone(*op);
    builder.setInsertionPoint(twin);
    for (OpOperand &use : twin->getOpOperands())
      if (!use.get().getType().isInteger())
        use.set(activity.isActive(use.get())
                    ? nodesOf(use.get())
                    : blankNodes(builder, use.get(), isScattered));
    found = twin->getResult(0);
    found.setType(nodesTypeOf(result.getType(), isScattered));
    if (mayFault(twin))
      markUnchecked(twin);
  }
  if (found)
    nodes[result] = found;
}

Value Differentiator::linkMatrixOp(CodeBuilder &builder, Operation *op) {
  auto listNodes = [&](Value array) {
    return activity.isActive(array)
               ? scatterNodes(builder, nodesOf(array), array)
               : builder.emptyArray(
                     nodesTypeOf(array.getType(), /*isScattered=*/true));
  };
  using runtime::MatrixStep;
  MatrixStep step = isa<MatMulOp>(op)  ? MatrixStep::Product
                    : isa<SolveOp>(op) ? MatrixStep::Solve
                                       : MatrixStep::Cholesky;
  Value left = op->getOperand(0), leftNodes = listNodes(left),
        right = op->getOperands().back();
  return builder.make<LinkMatrixOp>(
      static_cast<int64_t>(step), left, leftNodes, right,
      right == left ? leftNodes : listNodes(right), op->getResult(0));
}

/// Gives `user` as further operands the nodes of the values whose receivers are
/// active.
void Differentiator::appendNodes(Operation *user, ValueRange values,
                                 ValueRange receivers) {
  CodeBuilder builder(user->getLoc(), user);
  Values added;
  for (auto [value, receiver] : llvm::zip(values, receivers))
    if (activity.isActive(receiver))
      added.push_back(
          activity.isActive(value)
              ? nodesOf(value)
              : blankNodes(builder, value, activity.isScattered(receiver)));
  if (auto call = dyn_cast<ppl::CallOp>(user))
    call.getArgumentsMutable().append(added);
  else
    user->insertOperands(user->getNumOperands(), added);
}

void Differentiator::widenCall(ppl::CallOp call) {
  appendNodes(call, Values(call.getArguments()),
              calleeOf(call).getBody()->getArguments());
  SmallVector<Type> types;
  for (Value result : call.getResults())
    if (activity.isActive(result))
      types.push_back(
          nodesTypeOf(result.getType(), activity.isScattered(result)));
  Sweep unused{{call.getLoc(), call}, call->getBlock()};
  widen(call, types, {}, unused);
}

/// Differentiates a branch, loop or function where it stands.
void Differentiator::enter(Operation *op, Sweep &sweep) {
  CodeBuilder builder(op->getLoc(), op);
  // A comprehension's nodes lie in a row, so they are made before it.
  SmallVector<std::tuple<unsigned, Value, bool>> comprehensions;
  for (OpResult result : op->getResults())
    if (AppendOp append =
            activity.isActive(result) ? comprehensionOf(result) : AppendOp()) {
      comprehensions.emplace_back(
          result.getResultNumber(),
          builder.make<NewNodesOp>(builder.passesOf(cast<ForOp>(op))),
          activity.isScattered(result));
      for (Value version :
           Values{result, append.getResult(), append.getArray()})
        activity.forget(version);
    }

  Block &first = op->getRegion(0).front();
  size_t carriedCount = isa<RecursionOp>(op) ? op->getNumOperands()
                        : isLoop(op)         ? op->getNumResults()
                                             : 0;
  Values carried(first.getArguments().take_back(carriedCount)),
      results(op->getResults());
  appendNodes(op, Values(op->getOperands().take_back(carriedCount)), carried);
  for (Value value : carried)
    if (activity.isActive(value))
      nodes[value] = first.addArgument(
          nodesTypeOf(value.getType(), activity.isScattered(value)),
          op->getLoc());

  SmallVector<Adjoints, 2> arms;
  for (Region &region : op->getRegions()) {
    Operation *end = &region.front().back();
    arms.push_back(differentiate(region.front(), {}, [&](Sweep &inner) {
      appendNodes(end, Values(end->getOperands().take_back(results.size())),
                  results);
      for (auto [position, firstNode, isScattered] : comprehensions) {
        auto append = end->getOperand(position).getDefiningOp<AppendOp>();
        Value target =
            inner.builder.add(firstNode, inner.builder.passIn(cast<ForOp>(op)));
        linkTo(target, append.getElement(), inner.builder);
      }
    }));
  }
  SmallVector<Type> types;
  for (Value result : results)
    if (activity.isActive(result))
      types.push_back(
          nodesTypeOf(result.getType(), activity.isScattered(result)));
  op = widen(op, types, arms, sweep);
  builder = builderAfter(op);
  for (auto [position, firstNode, isScattered] : comprehensions) {
    Value result = op->getResult(position);
    activity.activate(result, isScattered);
    nodes[result] = nodesFrom(builder, firstNode, result, isScattered);
  }
}

/// Replaces the op by one with further results: the nodes of its active
/// results, which have `types` and are already handed on, and then the adjoints
/// that its regions found for reals around it. Those go to the sweep.
Operation *Differentiator::widen(Operation *op, TypeRange types,
                                 ArrayRef<Adjoints> arms, Sweep &sweep) {
  SetVector<Value> reached;
  for (const Adjoints &arm : arms)
    reached.insert_range(llvm::make_first_range(arm));
  Type real = sweep.builder.getF64Type();
  Value zero = CodeBuilder(op->getLoc(), op).real(0);
  for (auto [region, arm] : llvm::zip(op->getRegions(), arms)) {
    Operation *end = &region.front().back();
    CodeBuilder builder(end->getLoc(), end);
    for (Value value : reached) {
      Value adjoint = arm.contains(value) ? arm.lookup(value).value : zero;
      if (isLoop(op)) {
        adjoint = addInAnyOrder(builder, region.addArgument(real, op->getLoc()),
                                adjoint);
        op->insertOperands(op->getNumOperands(), zero);
      }
      end->insertOperands(end->getNumOperands(), adjoint);
    }
  }

  SmallVector<std::pair<unsigned, bool>> activeResults;
  for (OpResult result : op->getResults()) {
    if (activity.isActive(result))
      activeResults.emplace_back(result.getResultNumber(),
                                 activity.isScattered(result));
    activity.forget(result);
  }
  SmallVector<Type> added(types);
  added.append(reached.size(), real);
  size_t place = places.lookup(op);
  op = addResults(op, added);
  places[op] = place;
  ValueRange further = op->getResults().take_back(added.size());
  for (auto [active, node] : llvm::zip(activeResults, further)) {
    activity.activate(op->getResult(active.first), active.second);
    nodes[op->getResult(active.first)] = node;
  }
  for (auto [value, adjoint] :
       llvm::zip(reached, further.take_back(reached.size())))
    add(sweep, value, {adjoint, /*mayBeIdle=*/true});
  return op;
}

/// A real that has no node yet gets one where it is computed.
Value Differentiator::nodesOf(Value value) {
  if (Value known = nodes.lookup(value))
    return known;
  CodeBuilder builder = builderAfter(value.getDefiningOp());
  Value node = builder.make<NewNodesOp>(builder.integer(1));
  linkTo(node, value, builder);
  return nodes[value] = node;
}

/// Writes on the tape that the node stands for the value.
void Differentiator::linkTo(Value target, Value value,
                            const CodeBuilder &builder) {
  Sweep sweep{builder, builder.getInsertionBlock(), target};
  add(sweep, value, {sweep.builder.real(1)});
  run(sweep);
  for (auto [source, derivative] : sweep.outer)
    send(sweep, nodesOf(source), derivative);
}

void Differentiator::add(Sweep &sweep, Value value, Adjoint adjoint) {
  if (!activity.isActive(value))
    return;
  Operation *op = value.getDefiningOp();
  bool isInner = op && op->getBlock() == sweep.block;
  Adjoint &sum = isInner ? sweep.inner[value] : sweep.outer[value];
  sum = sum ? Adjoint{addInAnyOrder(sweep.builder, sum.value, adjoint.value),
                      sum.mayBeIdle && adjoint.mayBeIdle}
            : adjoint;
  if (isInner)
    sweep.pending[places.at(op)] = op;
}

void Differentiator::send(Sweep &sweep, Value node, Adjoint adjoint) {
  if (sweep.target)
    sweep.builder.make<LinkOp>(sweep.target, node, adjoint.value);
  else
    sweep.builder.make<AccumulateOp>(node, adjoint.value);
}

void Differentiator::run(Sweep &sweep) {
  // Many reals may be made from one long expression. Past this many ops, a
  // sweep for the tape gives what is left nodes of its own, which the others
  // reuse.
  constexpr size_t longestLink = 64;
  for (size_t count = 0; !sweep.pending.empty(); ++count) {
    Operation *op =
        sweep.pending.extract(std::prev(sweep.pending.end())).mapped();
    sweep.builder.setLoc(op->getLoc());
    bool isLeaf = isa<CoordinateOp, GetOp, ppl::CallOp>(op) ||
                  (op->getNumRegions() > 0 && !isRerun(op));
    if (sweep.target)
      isLeaf |= count > longestLink ||
                (op->getNumResults() == 1 && nodes.contains(op->getResult(0)) &&
                 !isArray(op->getResult(0)));
    if (isRerun(op) && (!isLeaf || llvm::any_of(op->getResults(), isArray)))
      rerun(op, sweep);
    else if (!isLeaf)
      pullBackThrough(op, sweep);
    else
      for (Value result : op->getResults())
        if (Adjoint adjoint = sweep.inner.lookup(result))
          send(sweep, nodesOf(result), adjoint);
  }
}

void Differentiator::pullBackThrough(Operation *op, Sweep &sweep) {
  CodeBuilder &builder = sweep.builder;
  Adjoint adjoint = sweep.inner.lookup(op->getResult(0));
  for (OpOperand &use : op->getOpOperands()) {
    if (!activity.isActive(use.get()))
      continue;
    if (llvm::none_of(op->getOperands(), isArray)) {
      add(sweep, use.get(), pullBack(builder, use, adjoint));
      continue;
    }
    Value derivatives = derivativeOfDistribution(builder, use);
    auto partAt = [&](Value position) {
      return chain(builder, adjoint, builder.elementOf(derivatives, position));
    };
    if (isArray(use.get()))
      forEachNode(builder, nodesOf(use.get()), use.get(),
                  [&](Value node, Value position) {
                    send(sweep, node, partAt(position));
                  });
    else
      add(sweep, use.get(), partAt(builder.integer(1)));
  }
}

void Differentiator::rerun(Operation *op, Sweep &sweep) {
  // The sweep that ends the block takes the terms and the arrays' adjoints.
  bool isFinal = sweep.endsBlock;
  if (Value mark = isFinal ? marks.lookup(op) : Value())
    sweep.builder.make<UnwindOp>(mark);
  IRMapping mapping;
  Operation *copy = sweep.builder.clone(*op, mapping);
  copy->removeAttr(rerunAttrName);
  copy->removeAttr(atOnceAttrName);
  for (auto [original, value] : mapping.getValueMap())
    activity.inherit(value, original);
  if (!isFinal)
    copy->walk([](FactorOp term) { term.erase(); });
  // The original has added its potentials to the table.
  copy->walk([](AccumulateOp potential) { potential.erase(); });

  // No adjoint passes through the copy's results, nor from pass to pass.
  for (OpResult result : copy->getResults()) {
    if (AppendOp append = comprehensionOf(result))
      activity.forget(append);
    activity.forget(result);
    if (isLoop(copy))
      activity.forget(AnyLoop(copy).carried()[result.getResultNumber()]);
  }
  SmallVector<Adjoints, 2> arms;
  for (Region &region : copy->getRegions())
    arms.push_back(
        differentiate(region.front(), sweep.target, [&](Sweep &inner) {
          for (auto [result, next] :
               llvm::zip(op->getResults(), region.front().back().getOperands()))
            if (Adjoint adjoint = sweep.inner.lookup(result)) {
              add(inner, next, adjoint);
            } else if (Value first =
                           isFinal ? firstNodes.lookup(result) : Value()) {
              Value node = inner.builder.add(
                  first, inner.builder.passIn(cast<ForOp>(copy)));
              add(inner, next.getDefiningOp<AppendOp>().getElement(),
                  {inner.builder.make<AdjointOp>(node), /*mayBeIdle=*/true});
            }
        }));
  widen(copy, {}, arms, sweep);
  if (isLoop(op))
    for (auto [result, initial] :
         llvm::zip(op->getResults(), AnyLoop(op).initial()))
      if (Adjoint adjoint = sweep.inner.lookup(result))
        add(sweep, initial, adjoint);
}

namespace {
struct DifferentiatePass : ppl::impl::DifferentiateBase<DifferentiatePass> {
  void runOnOperation() override {
    for (auto function : getOperation().getOps<func::FuncOp>()) {
      if (!function->removeAttr(densityAttrName))
        continue;
      expandArrayOps(function);
      Differentiator differentiator(function);
      function.walk([](Operation *op) {
        op->removeAttr(rerunAttrName);
        op->removeAttr(atOnceAttrName);
      });
      function.walk([](WeighOp weigh) {
        weigh.replaceAllUsesWith(CodeBuilder(weigh.getLoc(), weigh).real(0));
      });
      keepOnly(function, llvm::IsaPred<AccumulateOp, LinkOp, UnwindOp, TakeOp>);
      prepareLoops(function);
      tallyWork(function);
      makeExitsExplicit(function);
    }
  }
};
} // namespace
