// Which branches and loops slices enter, and which they run as one step.

#ifndef PPL_ANALYSIS_STRUCTURE_H
#define PPL_ANALYSIS_STRUCTURE_H

#include "ppl/Analysis/ArrayFamilies.h"
#include "ppl/Analysis/Reach.h"

namespace ppl {

/// How slices treat an op.
enum class Treatment {
  /// One step, which runs again as a whole if an input changes.
  Whole,
  /// A loop of observations that any change rescores together. It is one step,
  /// and the trace keeps only its sum.
  Summed,
  /// A branch, loop or call that slices enter. A loop has a frame for each
  /// pass, and a call has one of its own.
  Framed,
};

class Structure {
public:
  Structure(ModelOp model, llvm::DenseSet<mlir::Operation *> keyed);

  Treatment treatmentOf(mlir::Operation *op) const {
    return treatments.lookup(op);
  }
  bool isKeyed(mlir::Operation *sample) const { return keyed.contains(sample); }

  /// Whether slices see the ops of this block one by one.
  bool isEntered(mlir::Block *block) const;
  /// The op that slices see in place of `op`: itself or one around it.
  mlir::Operation *stepOf(mlir::Operation *op) const;
  /// Whether slices see more than one step of the family's building.
  bool isVisible(const ArrayFamily &family) const;

  /// The leading indices at which a step reads an array. One is null if it is
  /// not known before the step, or differs between the step's reads. Empty if
  /// none is known, or the step has another use for the elements.
  llvm::SmallVector<mlir::Value> indicesReadBy(mlir::Operation *step,
                                               mlir::Value array) const;
  /// Whether a framed loop reads single elements of the array.
  bool isReadByElement(mlir::Value array) const;
  /// Whether an observed vector is rescored by the elements that changed.
  bool isScoredByElement(mlir::Operation *op) const {
    return scoredByElement.contains(op);
  }

  /// Whether computing the value again costs no more than keeping it.
  bool isCheap(mlir::Value value) const { return costs.contains(value); }

  ModelOp model;
  Influences influences;
  Reach anyLatent;
  ArrayFamilies families;

private:
  void classify(mlir::Block &block);
  Treatment chooseTreatment(mlir::Operation *op) const;
  bool readsVaryingElements(mlir::Operation *loop) const;
  bool readsSeveralRows(mlir::Operation *loop) const;
  bool canSum(mlir::Operation *loop) const;
  bool mapsElements(mlir::Operation *loop) const;
  bool isUsedByElement(mlir::Value array, mlir::Operation *maker) const;
  void weigh(mlir::Value value, unsigned cost, mlir::ValueRange operands);

  llvm::DenseSet<mlir::Operation *> keyed;
  llvm::DenseSet<mlir::Operation *> scoredByElement;
  llvm::DenseMap<mlir::Operation *, Treatment> treatments;
  llvm::DenseMap<mlir::Value, unsigned> costs;
};

} // namespace ppl

#endif // PPL_ANALYSIS_STRUCTURE_H
