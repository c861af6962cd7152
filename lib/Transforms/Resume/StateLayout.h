// Which word of a particle's state holds which value.

#ifndef PPL_LIB_TRANSFORMS_RESUME_STATELAYOUT_H
#define PPL_LIB_TRANSFORMS_RESUME_STATELAYOUT_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "ppl/Dialect/Dialect.h"

#include "llvm/ADT/MapVector.h"

namespace ppl {

/// Whether a resume function ends at the op.
bool isPoint(mlir::Operation *op);

/// Whether any function can have the value for nothing.
inline bool isFree(mlir::Value value) {
  mlir::Operation *op = value.getDefiningOp();
  return op &&
         (op->hasTrait<mlir::OpTrait::ConstantLike>() || llvm::isa<DataOp>(op));
}

/// Gives a word to each value that is live across a point, by a linear scan
/// over the values' live ranges.
class StateLayout {
public:
  explicit StateLayout(mlir::func::FuncOp program);

  /// What is in use at a point.
  struct Stop {
    int64_t size;
    llvm::SmallVector<mlir::Value> arrays;
    /// At a call from within a function: that function's own values.
    llvm::SmallVector<mlir::Value> saved;
  };

  llvm::DenseMap<mlir::Value, int64_t> words;
  llvm::MapVector<mlir::Operation *, Stop> stops;
  /// Arguments and results travel in the words from here on.
  int64_t firstPassed = 0;
  int64_t size = 0;

private:
  struct Range {
    mlir::Value value;
    int64_t begin;
    int64_t end;
    size_t number;
  };

  void number(mlir::Block &block);
  void addRange(mlir::Value value, int64_t begin);

  int64_t clock = 0;
  /// When each op starts, and when it and its regions are over.
  llvm::DenseMap<mlir::Operation *, std::pair<int64_t, int64_t>> times;
  llvm::SmallVector<mlir::Operation *> statements;
  llvm::SmallVector<Range> ranges;
};

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_RESUME_STATELAYOUT_H
