// Where a function starts, and how it gets from there to the end of the model.

#include "Emitter.h"

#include "ppl/Dialect/Description.h"

using namespace mlir;
using namespace ppl;

Emitter::Emitter(const Structure &structure, const AppendPositions &positions,
                 TraceLayout &layout, SlicePlan &plan, func::FuncOp function)
    : structure(structure), positions(positions), layout(layout), plan(plan),
      reach(plan.reach), mode(plan.mode), function(function),
      builder(function.getLoc(), &function.front().back()) {}

void Emitter::activate(Operation *op) {
  for (op = structure.stepOf(op); !isa<ModelOp>(op) && activeOps.insert(op);
       op = op->getParentOp())
    if (!op->hasTrait<OpTrait::IsTerminator>())
      active[op->getBlock()].push_back(op);
}

void Emitter::planFamilies() {
  SetVector<const ArrayFamily *> touched = plan.wanted;
  for (Operation *op : activeOps)
    for (Value result : op->getResults())
      if (const ArrayFamily *family = structure.families.of(result);
          family && reach.changes(result))
        touched.insert(family);

  plan.needsAudit = false;
  for (const ArrayFamily *family : touched) {
    if (!structure.isVisible(*family))
      continue;
    if (!plan.wanted.contains(family) && family->canPatchUnder(reach)) {
      patched.insert(family);
      plan.needsAudit |= family->needsAudit && mode == Mode::Update;
    } else if (mode == Mode::Update) {
      rebuilt.insert(family);
      for (Value version : family->versions)
        if (Operation *maker = version.getDefiningOp())
          activate(maker);
    }
  }
}

/// The seed, or the first op of a family that is half built at the seed.
Operation *Emitter::findStart() const {
  Operation *start = plan.seed;
  for (bool hasMoved = true; hasMoved;) {
    hasMoved = false;
    for (const ArrayFamily *family : rebuilt) {
      Operation *here =
          family->first->getBlock()->findAncestorOpInBlock(*start);
      if (here && start != family->first &&
          !here->isBeforeInBlock(family->first) &&
          !family->last->isBeforeInBlock(here)) {
        start = family->first;
        hasMoved = true;
      }
    }
  }
  return start;
}

void Emitter::enterScopesOf(Operation *start) {
  DenseMap<Operation *, Frame> frames;
  Frame frame = {function.getArgument(1), function.getArgument(2)};
  for (Operation *loop = enclosingLoop(plan.seed); loop;
       loop = enclosingLoop(loop)) {
    frames[loop] = frame;
    frame = {builder.call("outer_frames", frame.frames, frame.frames.getType()),
             builder.call("outer_pass", frame.frames, builder.getI64Type())};
  }
  scopes.push_back({.frame = {frame.frames, builder.integer(0)},
                    .isNew = builder.truth(false)});

  SmallVector<Operation *> enclosing;
  for (Operation *op = start->getParentOp(); !isa<ModelOp>(op);
       op = op->getParentOp())
    enclosing.push_back(op);
  for (Operation *op : llvm::reverse(enclosing)) {
    Scope &scope = pushScope();
    if (isLoop(op)) {
      scope.loop = op;
      scope.frame = frames[op];
    }
  }
}

void Emitter::emitOps(Block &block, Operation *from) {
  for (Operation *op : active.lookup(&block)) {
    if (from && op->isBeforeInBlock(from))
      continue;
    builder.setLoc(op->getLoc());
    if (mode == Mode::Execute && !dense)
      emitAudit(op);
    Grain grain = structure.grainOf(op);
    if (grain == Grain::Framed && isLoop(op))
      emitLoop(AnyLoop(op));
    else if (grain == Grain::Framed)
      emitBranch(cast<BranchOp>(op));
    else if (mode == Mode::Blanket && (isFactor(op) || grain == Grain::Summed))
      emitBlanketSite(op);
    else if (grain == Grain::Summed)
      emitSummedLoop(op);
    else if (isLatent(op))
      emitLatent(cast<SampleOp>(op));
    else if (isFactor(op))
      emitObservation(op);
    else
      emitStep(op);
  }
}

/// Leaves the arm or the pass that holds `op`, and runs what is left of its
/// branch or loop.
void Emitter::finishEnclosing(Operation *op) {
  Operation *parent = op->getParentOp();
  builder.setLoc(parent->getLoc());
  if (isLoop(parent))
    return continueLoop(AnyLoop(parent));
  Values state = stateOf(op->getBlock()->back().getOperands(),
                         parent->getResults(), /*needsAllValues=*/false);
  scopes.pop_back();
  for (auto [result, value, change] : unpack(state, parent->getResults()))
    defineIfChanged(result, value, change);
}

void Emitter::emitFunction() {
  ModelOp model = structure.model;
  if (mode == Mode::Execute) {
    model.getRegion().walk([&](Operation *op) { activate(op); });
  } else {
    llvm::for_each(reach.ops, [&](Operation *op) { activate(op); });
    planFamilies();
    if ((seeksSite = findStart() != plan.seed))
      activate(plan.seed);
  }
  for (auto &[block, ops] : active)
    llvm::sort(ops, [](Operation *first, Operation *second) {
      return first->isBeforeInBlock(second);
    });

  if (mode == Mode::Execute) {
    scopes.push_back({.frame = {function.getArgument(1), builder.integer(0)},
                      .isNew = isAny(function.getArgument(2))});
    return emitOps(*model.getBody(), nullptr);
  }

  Operation *op = findStart();
  builder.setLoc(plan.seed.getLoc());
  enterScopesOf(op);
  if (seeksSite)
    builder.call("seek", {builder.integer(statementIndex(plan.seed)),
                          function.getArgument(1), function.getArgument(2)});
  else
    emitVisit(plan.seed);
  emitOps(*op->getBlock(), seeksSite ? op : op->getNextNode());
  for (; !isa<ModelOp>(op->getParentOp()); op = op->getParentOp()) {
    finishEnclosing(op);
    emitOps(*op->getParentOp()->getBlock(), op->getParentOp()->getNextNode());
  }
}
