// Arrays that are built up by appends and element assignments.

#ifndef PPL_ANALYSIS_ARRAYFAMILIES_H
#define PPL_ANALYSIS_ARRAYFAMILIES_H

#include "ppl/Analysis/Reach.h"

#include <deque>

namespace ppl {

/// The versions that one array goes through. A trace keeps only finished
/// versions, since keeping one for each pass would be quadratic. A slice either
/// patches the finished array in place or builds the array again.
struct ArrayFamily {
  /// Whether a change can be made to the finished array alone.
  bool canPatchUnder(const Reach &reach) const;

  llvm::SmallVector<mlir::Value> versions;
  /// Its sets and appends.
  llvm::SmallVector<mlir::Operation *> writes;
  /// The gets of unfinished versions.
  llvm::SmallVector<GetOp> earlyReads;
  /// The arrays that it starts from.
  llvm::SetVector<mlir::Value> origins;
  /// The first and last ops that make a version or use an unfinished one, in
  /// the block around them all.
  mlir::Operation *first = nullptr;
  mlir::Operation *last = nullptr;
  /// Set if the versions form one chain, which ends in this value.
  mlir::Value finished;
  /// It has element assignments, so it can be patched only if the run finds
  /// that none of them overwrites what was assigned or read before.
  bool needsAudit = false;
  unsigned number = 0;
};

class ArrayFamilies {
public:
  ArrayFamilies(ModelOp model, const Reach &anyLatent);

  /// Null for an array that is no version of a family.
  const ArrayFamily *of(mlir::Value value) const {
    return byVersion.lookup(value);
  }
  /// Whether `value` is a version that a trace cannot keep.
  bool isUnfinished(mlir::Value value) const;

  std::deque<ArrayFamily> all;

private:
  void collect(ArrayFamily &family, mlir::Value start,
               const llvm::DenseSet<mlir::Value> &versions);
  void findFinished(ArrayFamily &family, const Reach &anyLatent) const;

  llvm::DenseMap<mlir::Value, const ArrayFamily *> byVersion;
};

} // namespace ppl

#endif // PPL_ANALYSIS_ARRAYFAMILIES_H
