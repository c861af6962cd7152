// How far a change to some sample statements can spread.

#ifndef PPL_ANALYSIS_REACH_H
#define PPL_ANALYSIS_REACH_H

#include "ppl/Dialect/Dialect.h"

#include "llvm/ADT/SetVector.h"

namespace ppl {

/// A forward slice. It differs from provenance in two ways. A sample's value
/// does not change with its parameters, unless they decide its length. And all
/// that a branch or loop holds counts as changed when its condition is, since
/// it may have to be computed for the first time.
class Reach {
public:
  enum class Kind {
    /// Under an update, which keeps the values of other sites.
    Update,
    /// Under a variational distribution, whose factor for a site is chosen by
    /// the site's support too.
    Variational,
  };

  Reach(llvm::ArrayRef<SampleOp> seeds, Kind kind);

  bool changes(mlir::Value value) const { return levels.contains(value); }
  /// Whether a length can change, at any depth of an array.
  bool reshapes(mlir::Value value) const {
    return levels.lookup(value) >= Level::Reshaped;
  }
  /// Whether the op can run in one trace and not in the other.
  bool isControlled(mlir::Operation *op) const {
    return controlled.contains(op);
  }
  /// Whether the choice or the number of passes of a branch or loop can change.
  bool changesControlOf(mlir::Operation *op) const {
    return redirected.contains(op);
  }
  /// Whether an op that can fault may meet operands that it has not passed.
  bool needsCheck(mlir::Operation *op) const;
  /// Whether an array-valued sample may have to change its length.
  bool mayResize(SampleOp sample) const;
  /// Whether this parameter can give the sample another variational factor.
  bool movesSupport(SampleOp sample, unsigned parameter) const;

  /// The ops that use a changed value or are controlled.
  llvm::SetVector<mlir::Operation *> ops;
  /// Some latent can come, go, be renamed or be resized.
  bool changesStructure = false;
  /// Some latent's bounds or number of classes can change.
  bool changesSupport = false;
  /// Latents whose support stays only if the rows that they choose among are of
  /// one length. `Variational` assumes so, and the method checks it.
  llvm::SetVector<mlir::Operation *> assumedEvenRows;

private:
  enum class Level {
    None,
    Value,
    /// Another row of a possibly ragged array.
    Reshaped,
    Resized,
  };

  void raise(mlir::Value value, Level level);
  void visitUse(mlir::OpOperand &use, Level level);
  void visitSample(SampleOp sample, mlir::OpOperand &use, Level level);
  void redirect(mlir::Operation *op);

  Kind kind;
  llvm::DenseMap<mlir::Value, Level> levels;
  llvm::DenseSet<mlir::Operation *> controlled;
  llvm::DenseSet<mlir::Operation *> redirected;
  llvm::SmallVector<mlir::Value> worklist;
};

/// The reach of all latents together. What it misses follows from the data.
Reach reachOfAllLatents(ModelOp model);

} // namespace ppl

#endif // PPL_ANALYSIS_REACH_H
