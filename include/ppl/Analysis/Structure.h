// The grain at which slices see a model.

#ifndef PPL_ANALYSIS_STRUCTURE_H
#define PPL_ANALYSIS_STRUCTURE_H

#include "ppl/Analysis/ArrayFamilies.h"

namespace ppl {

enum class Grain {
  /// One step, which runs again as a whole if an input changes.
  Whole,
  /// A loop of observations that any change rescores together. It is one step,
  /// and the trace keeps only its sum.
  Summed,
  /// A branch or loop that slices enter. A loop has a frame for each pass.
  Framed,
};

/// How a loop depends on a changed value from outside it, or on an array that
/// it is building.
struct LoopInput {
  enum class Kind {
    /// Every pass uses it.
    Whole,
    /// Every pass reads the element `index`.
    OneElement,
    /// Consecutive passes read consecutive elements.
    Shifted,
    /// `index` follows from the data, so each element's readers can be listed.
    Listed,
    /// `index` has to be looked at in each pass.
    Scanned,
  };

  Kind kind;
  /// For an array that the loop builds, its carried version.
  mlir::Value source;
  mlir::Value index;
};

class Structure {
public:
  Structure(ModelOp model, llvm::DenseSet<mlir::Operation *> keyed);

  Grain grainOf(mlir::Operation *op) const { return grains.lookup(op); }
  bool isKeyed(mlir::Operation *sample) const { return keyed.contains(sample); }
  /// Whether slices see the ops of this block one by one.
  bool isEntered(mlir::Block *block) const;
  /// The op that slices see in place of `op`: itself or one around it.
  mlir::Operation *stepOf(mlir::Operation *op) const;
  /// Whether slices see more than one step of the family's building.
  bool isVisible(const ArrayFamily &family) const;
  /// The one index at which a step reads an array from outside it, if it has no
  /// other use for the elements and that index is known before it; else null.
  mlir::Value onlyIndexOf(mlir::Operation *step, mlir::Value array) const;
  /// Whether a framed loop reads single elements of the array.
  bool isReadByElement(mlir::Value array) const;
  /// Whether computing the value again is no dearer than keeping it.
  bool isCheap(mlir::Value value) const { return costs.contains(value); }

  llvm::SmallVector<LoopInput> inputsOf(mlir::Operation *loop,
                                        const Reach &reach) const;

  ModelOp model;
  Reach anyLatent;
  ArrayFamilies families;

private:
  void classify(mlir::Block &block);
  Grain chooseGrain(mlir::Operation *op) const;
  bool readsVaryingElements(mlir::Operation *loop) const;
  bool readsSeveralRows(mlir::Operation *loop) const;
  bool canSum(mlir::Operation *loop) const;
  bool mapsElements(mlir::Operation *loop) const;
  void weigh(mlir::Value value, unsigned cost, mlir::ValueRange operands);
  /// Null unless the use's step depends on just one element of the array.
  mlir::Value indexOfRead(mlir::OpOperand &use) const;
  LoopInput::Kind kindOfRead(mlir::Operation *loop, mlir::Value index) const;

  llvm::DenseSet<mlir::Operation *> keyed;
  llvm::DenseMap<mlir::Operation *, Grain> grains;
  llvm::DenseMap<mlir::Value, unsigned> costs;
};

/// The innermost loop around `op`, or null.
mlir::Operation *enclosingLoop(mlir::Operation *op);

} // namespace ppl

#endif // PPL_ANALYSIS_STRUCTURE_H
