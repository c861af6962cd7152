// Writes the body of one function over a trace.
//
// The emitter walks the model forward from a site, and for each value tracks a
// *change*: an i1 for a scalar, and for an array an i64 that names the changed
// elements. Changes are SSA values that mostly fold to constants, so untouched
// code is never emitted. A value that is needed but did not change is
// recomputed if that is cheap, and otherwise loaded from the trace; asking for
// it makes the layout keep it, and the pass repeats until all functions agree
// on the layout. A kept value is compared as it is stored, which is how a
// change dies.
//
// In a branch or pass that may not have existed in the old trace, the flag
// `isNew` counts as a change to everything.

#ifndef PPL_LIB_TRANSFORMS_EMITTER_H
#define PPL_LIB_TRANSFORMS_EMITTER_H

#include "TraceLayout.h"

#include "ppl/Dialect/CodeBuilder.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace ppl {

enum class Mode {
  /// Visits a site and brings the trace up to date.
  Update,
  /// Runs the whole program, over an old trace or none.
  Execute,
  /// Adds up the kept log densities that could change with a site. Here a
  /// change means "could differ", and `isNew` "could be absent".
  Blanket,
};

/// What is known about a function from one round of emission to the next.
struct SlicePlan {
  /// Null in `Execute` mode.
  SampleOp seed;
  Mode mode;
  Reach reach;
  /// Families of which the slice turned out to need an unfinished version.
  llvm::SetVector<const ArrayFamily *> wanted;
  bool needsAudit = false;
  /// It cannot be outlined, and the whole program runs in its place.
  bool isAbandoned = false;
};

/// For an append: the length of the array before it.
using AppendPositions = llvm::DenseMap<mlir::Operation *, mlir::Value>;

class Emitter {
public:
  Emitter(const Structure &structure, const AppendPositions &positions,
          TraceLayout &layout, SlicePlan &plan, mlir::func::FuncOp function);

  void emitFunction();

private:
  using Values = CodeBuilder::Values;
  using Body = llvm::function_ref<Values()>;

  struct Frame {
    mlir::Value frames;
    mlir::Value pass;
  };

  /// What the model's values stand for in one block of the new function.
  struct Scope {
    llvm::DenseMap<mlir::Value, mlir::Value> values = decltype(values)();
    llvm::DenseMap<mlir::Value, mlir::Value> changes = decltype(changes)();
    /// Set in the scope of a pass; the top level has a frame and no loop.
    mlir::Operation *loop = nullptr;
    Frame frame;
    /// The emitted loop, before which values from outside it are loaded.
    mlir::Operation *emittedLoop = nullptr;
    mlir::Value isNew;
  };

  /// A loop all of whose passes are rescored, written so that it vectorises.
  struct DenseLoop {
    mlir::Operation *loop;
    bool defersChecks;
    llvm::SetVector<int64_t> writtenColumns;
  };

  // EmitEntry.cpp: where a function starts, and how it gets out from there.
  void planFamilies();
  void activate(mlir::Operation *op);
  mlir::Operation *findStart() const;
  void enterScopesOf(mlir::Operation *start);
  void finishEnclosing(mlir::Operation *op);
  void emitOps(mlir::Block &block, mlir::Operation *from);

  // EmitValues.cpp: values, changes and steps.
  Scope &pushScope();
  Values inScope(Body body);
  Values choose(mlir::Value condition, Body ifTrue, Body ifFalse);
  void when(mlir::Value condition, llvm::function_ref<void()> body);
  Frame frameOf(mlir::Operation *loop) const;
  Values slotOf(mlir::Operation *op);
  mlir::Value isNew() const { return scopes.back().isNew; }

  mlir::Value valueOf(mlir::Value value);
  Values valuesOf(mlir::ValueRange values);
  mlir::Value recover(mlir::Value value);
  mlir::Value load(mlir::Value value);
  mlir::Value store(mlir::Value value, mlir::Value replacement);
  void want(const ArrayFamily *family);

  bool isTracked(mlir::Value value) const;
  bool isPatched(mlir::Value value) const;
  bool isRebuilt(mlir::Value value) const;
  bool carriesValue(mlir::Value value) const;
  mlir::Value changeOf(mlir::Value value);
  mlir::Value changeIf(mlir::Value condition, mlir::Value value);
  mlir::Value noChange(mlir::Value value);
  mlir::Value widen(mlir::Value change, mlir::Value condition);
  mlir::Value isAny(mlir::Value change);
  mlir::Value anyChanged(mlir::ValueRange values);
  mlir::Value includes(mlir::Value change, mlir::Value index);
  Values inputsOf(mlir::Operation *op) const;
  mlir::Value isReached(mlir::Operation *step);
  bool makesRebuilt(mlir::Operation *op) const;

  void define(mlir::Value value, mlir::Value replacement, mlir::Value change);
  void defineIfChanged(mlir::Value value, mlir::Value replacement,
                       mlir::Value change);
  void defineResultsIf(mlir::Value condition, mlir::Operation *op,
                       llvm::function_ref<void()> body);
  mlir::Operation *copy(mlir::Operation *op, bool checksEverything);
  void defineResults(mlir::Operation *op, mlir::Operation *copy,
                     mlir::Value changed);
  void emitStep(mlir::Operation *op);

  // EmitArrays.cpp: arrays that are patched in place.
  void emitPatch(mlir::Operation *write);
  void emitPatchedRead(GetOp read);
  void emitAudit(mlir::Operation *op);
  Values indicesOf(mlir::Operation *access);

  // EmitSites.cpp
  void emitVisit(SampleOp sample);
  void emitLatent(SampleOp sample);
  mlir::Value tryCreate(SampleOp sample);
  void emitPlace(SampleOp sample);
  void emitObservation(mlir::Operation *op);
  void emitScore(mlir::Operation *op, mlir::Value isNewSite);
  void emitSummedLoop(mlir::Operation *loop);
  mlir::Operation *copyAndSum(mlir::Operation *loop, bool checksEverything,
                              bool defersChecks);
  void emitBlanketSite(mlir::Operation *op);
  mlir::Value isRenamed(SampleOp sample);

  // EmitControl.cpp: branches, and loops whose passes can come and go.
  Values stateOf(mlir::ValueRange sources, mlir::ValueRange targets,
                 bool needsAllValues);
  struct Handed {
    mlir::Value target;
    mlir::Value value;
    mlir::Value change;
  };
  llvm::SmallVector<Handed> unpack(mlir::ValueRange state,
                                   mlir::ValueRange targets) const;
  mlir::Value anyCarriedChanged(mlir::ValueRange state, AnyLoop loop);
  void emitBranch(BranchOp branch);
  void emitLoop(AnyLoop loop);
  void continueLoop(AnyLoop loop);
  Values emitPass(AnyLoop loop, mlir::Operation *emitted, Frame frame,
                  mlir::Value isNewPass, mlir::ValueRange state,
                  bool hasAllValues, Body finish);
  void emitResizingFor(ForOp loop);
  void emitResizingWhile(AnyLoop loop);
  Values endWhilePass(AnyLoop loop, mlir::Value oldCount,
                      mlir::Value outerChanged);
  void runWhile(AnyLoop loop, mlir::Value frames, mlir::Value oldCount,
                mlir::Value outerChanged, mlir::ValueRange start);
  mlir::Value openLoop(mlir::Operation *loop);

  // EmitPasses.cpp: loops that keep their passes, of which only some run.
  void emitFixedLoop(AnyLoop loop, mlir::Value frames, mlir::Value after,
                     mlir::ValueRange state, mlir::Value isUnsure);
  Values emitSparsePasses(AnyLoop loop, llvm::ArrayRef<LoopInput> inputs,
                          mlir::Value frames, mlir::Value after,
                          mlir::ValueRange state, mlir::Value isUnsure);
  mlir::Value nextPass(AnyLoop loop, llvm::ArrayRef<LoopInput> inputs,
                       Frame after, mlir::ValueRange state,
                       mlir::Value needsEveryPass);
  mlir::Value reachesEveryPass(const LoopInput &input, mlir::Value change);
  bool canBeDense(AnyLoop loop) const;
  mlir::Value tryDenseExecution(AnyLoop loop, mlir::Value frames,
                                mlir::Value isResized);
  Values emitDensePasses(AnyLoop loop, mlir::Value frames);

  const Structure &structure;
  const AppendPositions &positions;
  TraceLayout &layout;
  SlicePlan &plan;
  const Reach &reach;
  const Mode mode;
  mlir::func::FuncOp function;
  CodeBuilder builder;

  std::vector<Scope> scopes;
  /// The ops to look at, in order.
  llvm::DenseMap<mlir::Block *, llvm::SmallVector<mlir::Operation *>> active;
  llvm::SetVector<mlir::Operation *> activeOps;
  llvm::DenseSet<const ArrayFamily *> patched;
  llvm::SetVector<const ArrayFamily *> rebuilt;
  /// The function starts before its site, and knows the site when it meets it.
  bool seeksSite = false;
  std::optional<DenseLoop> dense;
};

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_EMITTER_H
