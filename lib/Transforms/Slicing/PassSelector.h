// Picks the passes of a loop that a change reaches.

#ifndef PPL_LIB_TRANSFORMS_SLICING_PASSSELECTOR_H
#define PPL_LIB_TRANSFORMS_SLICING_PASSSELECTOR_H

#include "Changes.h"
#include "ppl/Analysis/LoopInputs.h"

namespace ppl {

/// For one execution of a loop that keeps its number of passes. A pass has to
/// run only if a carried value changed, or it reads something that did.
class PassSelector {
public:
  PassSelector(Environment &environment, Changes &changes, AnyLoop loop);

  /// Whether a change from outside the loop is known to reach every pass.
  mlir::Value reachesAll();
  /// False if no change from outside can reach some passes and spare others.
  bool mayReachSome();

  /// The first pass after that of `frame` that has to run, or else `count`.
  /// `state` is what was last handed on.
  mlir::Value next(Frame frame, mlir::Value count, mlir::ValueRange state,
                   mlir::Value needsEveryPass);

  const llvm::SmallVector<LoopInput> inputs;

private:
  /// The indices that are the same in every pass, and 0 for the others.
  CodeBuilder::Values fixedIndicesOf(const LoopInput &input);
  /// The change in the one index that tells the passes apart.
  mlir::Value selectorChange(const LoopInput &input, mlir::Value change);
  /// Whether the change reaches anything that some pass may read.
  mlir::Value mayReach(const LoopInput &input, mlir::Value change);
  mlir::Value nextReader(const LoopInput &input, mlir::Value change,
                         Frame frame, mlir::Value count);

  Environment &environment;
  Changes &changes;
  CodeBuilder &builder;
  AnyLoop loop;
};

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_SLICING_PASSSELECTOR_H
