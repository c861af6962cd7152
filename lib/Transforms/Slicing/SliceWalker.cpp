#include "SliceWalker.h"

#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpIPredicate;

SliceWalker::SliceWalker(SlicePlan &plan, TraceSlots &slots,
                         const AppendPositions &positions,
                         func::FuncOp function)
    : plan(plan), positions(positions), environment(plan, slots, function),
      changes(environment), builder(environment.builder), function(function) {}

/// The function is handed the frame of its site, which leads to those around
/// it.
void SliceWalker::enterScopes() {
  DenseMap<Operation *, Frame> frames;
  Frame frame = {function.getArgument(1), function.getArgument(2)};
  for (Operation *loop = enclosingLoop(plan.seed.getOperation()); loop;
       loop = enclosingLoop(loop)) {
    frames[loop] = frame;
    auto outer = builder.make<OuterOp>(frame.frames);
    frame = {outer.getOuterFrames(), outer.getOuterPass()};
  }
  Value isNew = builder.truth(false);
  environment.enterFrame(nullptr, {frame.frames, builder.integer(0)}, isNew);

  SmallVector<Operation *> enclosing;
  for (Operation *op = plan.start->getParentOp(); !isa<ModelOp>(op);
       op = op->getParentOp())
    enclosing.push_back(op);
  for (Operation *op : llvm::reverse(enclosing))
    isLoop(op) ? environment.enterFrame(op, frames[op], isNew)
               : environment.enter(isNew);
}

void SliceWalker::walk() {
  enterScopes();
  Operation *op = plan.start;
  if (plan.seeksSite())
    builder.make<SeekOp>(statementIndex(plan.seed), function.getArgument(1),
                         function.getArgument(2),
                         environment.slots.nameOf(plan.seed));
  else
    visitSeed();
  writeSteps(*op->getBlock(), plan.seeksSite() ? op : op->getNextNode());
  for (; !isa<ModelOp>(op->getParentOp()); op = op->getParentOp()) {
    finishEnclosing(op);
    writeSteps(*op->getParentOp()->getBlock(),
               op->getParentOp()->getNextNode());
  }
}

void SliceWalker::finishEnclosing(Operation *op) {
  Operation *parent = op->getParentOp();
  builder.setLoc(parent->getLoc());
  if (isLoop(parent))
    return continueLoop(AnyLoop(parent));
  Values state = changes.pack(op->getBlock()->back().getOperands(),
                              parent->getResults(), /*needsAllValues=*/false);
  environment.leave();
  for (auto [result, value, change] :
       changes.unpack(state, parent->getResults()))
    changes.defineIfChanged(result, value, change);
}

void SliceWalker::writeSteps(Block &block, Operation *from) {
  for (Operation *op : plan.stepsIn(&block)) {
    if (from && op->isBeforeInBlock(from))
      continue;
    builder.setLoc(op->getLoc());
    Treatment treatment = plan.structure.treatmentOf(op);
    if (treatment == Treatment::Summed || isFactor(op))
      writeSite(op);
    else if (treatment == Treatment::Whole)
      writeStep(op);
    else if (auto branch = dyn_cast<BranchOp>(op))
      writeBranch(branch);
    else if (Value anyInput = anyInputOf(op))
      writeLoop(AnyLoop(op), anyInput);
  }
}

Value SliceWalker::anyInputOf(Operation *op) {
  if (plan.holdsSoughtSite(op))
    return builder.truth(true);
  Value any = builder.either(environment.isNew(), changes.anyOf(inputsOf(op)));
  return isFalse(any) && !plan.makesRebuilt(op) ? Value() : any;
}

Value SliceWalker::loadControl(Operation *op) {
  Slot slot = environment.slotOf(op);
  Type type = isLoop(op) ? Type(builder.getType<FramesType>())
                         : Type(builder.getI1Type());
  return builder.make<LoadOp>(type, slot.frames, slot.pass, slot.name);
}

void SliceWalker::writeBranch(BranchOp branch) {
  if (!anyInputOf(branch))
    return;
  auto [condition, isNewArm] =
      chooseArm(branch, builder.either(environment.isNew(),
                                       changes.anyOf(branch.getCondition())));
  auto writeArm = [&](unsigned index) {
    Block &arm = *branch.getBody(index);
    environment.enter(isNewArm);
    writeSteps(arm, nullptr);
    Values state = changes.pack(arm.back().getOperands(), branch.getResults(),
                                /*needsAllValues=*/true);
    environment.leave();
    return state;
  };
  Values state = builder.choose(
      condition, [&] { return writeArm(0); }, [&] { return writeArm(1); });
  for (auto [result, value, change] :
       changes.unpack(state, branch.getResults()))
    changes.define(result, value, changes.widen(change, isNewArm));
}

Values SliceWalker::writePass(AnyLoop loop, Operation *emitted, Frame frame,
                              Value isNew, ValueRange state, bool hasAllValues,
                              Environment::Body finish) {
  auto counted = dyn_cast<ForOp>(loop.op);
  Value counterChange = counted ? changes.of(counted.getFirst()) : Value();
  environment.enterFrame(loop.op, frame, isNew, emitted);
  if (counted && (plan.isTracked(counted.getCounter()) || !isFalse(isNew)))
    changes.define(
        counted.getCounter(),
        builder.add(environment.valueOf(counted.getFirst()), frame.pass),
        counterChange);
  for (auto [carried, value, change] : changes.unpack(state, loop.carried()))
    hasAllValues ? changes.define(carried, value, change)
                 : changes.defineIfChanged(carried, value, change);
  writeSteps(loop.body(), nullptr);
  builder.setLoc(loop.op->getLoc());
  Values end = finish();
  environment.leave();
  return end;
}

Values SliceWalker::writeSelectedPasses(AnyLoop loop, PassSelector &selector,
                                        Frame frame, ValueRange state,
                                        Value isUnsure, bool mayBecomeUnsure) {
  Value count = builder.make<PassesOp>(frame.frames);
  Values start(state);
  start.append({isUnsure, selector.next(frame, count, state, isUnsure)});

  auto writePasses = [&](LoopOp emitted) {
    ValueRange carried = emitted.getCarried();
    Frame own = {frame.frames, carried.back()};
    Value isUnsureHere =
        mayBecomeUnsure ? carried.drop_back().back() : isUnsure;
    auto finish = [&] {
      Values end =
          changes.pack(loop.next(), loop.carried(), /*needsAllValues=*/false);
      Value isUnsureNext =
          mayBecomeUnsure
              ? builder.either(isUnsureHere, changes.anyOf(loop.controls()))
              : isUnsure;
      end.append({isUnsureNext, selector.next(own, count, end, isUnsureNext)});
      return end;
    };
    Values next =
        writePass(loop, emitted, own, isUnsureHere, carried.drop_back(2),
                  /*hasAllValues=*/false, finish);
    next.insert(next.begin(),
                builder.compare(Predicate::slt, next.back(), count));
    return next;
  };
  Values end = environment.choose(
      builder.compare(Predicate::slt, start.back(), count),
      [&] {
        return builder.repeatWhile(start, /*countsPasses=*/false, writePasses);
      },
      [&] { return start; });
  end.pop_back();
  if (!mayBecomeUnsure)
    end.back() = isUnsure;
  return end;
}
