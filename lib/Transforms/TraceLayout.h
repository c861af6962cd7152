// Which column of which frame holds what.

#ifndef PPL_LIB_TRANSFORMS_TRACELAYOUT_H
#define PPL_LIB_TRANSFORMS_TRACELAYOUT_H

#include "ppl/Analysis/Structure.h"

namespace ppl {

/// Sites, conditions and inner loops get their columns at once. Any other value
/// gets one when a slice first asks for it, so nothing else is kept.
class TraceLayout {
public:
  explicit TraceLayout(const Structure &structure);

  /// The loop in whose frames a value lives; null for the top level.
  static mlir::Operation *loopOf(mlir::Value value);

  /// The first column of a site or a summed loop, or where a branch keeps its
  /// condition or a loop its frames.
  int64_t columnOf(mlir::Operation *op) const { return opColumns.at(op); }
  /// The region of a loop's body or a branch's first arm; the second follows.
  int64_t regionOf(mlir::Operation *op) const { return opRegions.at(op); }

  int64_t keep(mlir::Value value);
  bool isKept(mlir::Value value) const { return valueColumns.contains(value); }
  size_t keptCount() const { return valueColumns.size(); }

  mlir::Attribute describeRegions() const;

private:
  struct Region {
    llvm::StringRef kind;
    int64_t parent;
    mlir::Operation *owner;
    llvm::SmallVector<std::pair<int64_t, int64_t>> members;
  };

  void layOut(mlir::Block &block, int64_t region);
  int64_t allocate(mlir::Operation *loop, int64_t count);

  const Structure &structure;
  std::vector<Region> regions;
  llvm::DenseMap<mlir::Operation *, int64_t> widths;
  llvm::DenseMap<mlir::Operation *, int64_t> opColumns;
  llvm::DenseMap<mlir::Operation *, int64_t> opRegions;
  llvm::DenseMap<mlir::Value, int64_t> valueColumns;
};

} // namespace ppl

#endif // PPL_LIB_TRANSFORMS_TRACELAYOUT_H
