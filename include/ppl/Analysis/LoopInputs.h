// Which passes of a loop a change from outside it can reach.

#ifndef PPL_ANALYSIS_LOOPINPUTS_H
#define PPL_ANALYSIS_LOOPINPUTS_H

#include "ppl/Analysis/Structure.h"

namespace ppl {

/// How a loop depends on a changed value from outside it, or on an array that
/// it is building.
struct LoopInput {
  /// How one index of a read moves from pass to pass, from the easiest to
  /// follow to the hardest.
  enum class Motion {
    /// Consecutive passes read consecutive elements.
    Shifted,
    /// It follows from the data, so each element's readers can be listed.
    Listed,
    /// It has to be looked at in each pass.
    Scanned,
    /// Every pass has the same.
    Fixed,
  };
  struct Index {
    bool operator==(const Index &) const = default;
    Motion motion;
    /// Null if the pass reads at several.
    mlir::Value value;
  };

  bool operator==(const LoopInput &) const = default;

  /// The dimension whose index best tells which passes read an element. There
  /// is none if every pass reads the same.
  std::optional<unsigned> selector() const;
  /// That of the selector, or `Fixed`.
  Motion motion() const {
    return selector() ? indices[*selector()].motion : Motion::Fixed;
  }

  /// For an array that the loop builds, its carried version.
  mlir::Value source;
  /// Empty if the pass uses the whole value.
  llvm::SmallVector<Index, 2> indices;
};

llvm::SmallVector<LoopInput> findLoopInputs(mlir::Operation *loop,
                                            const Structure &structure,
                                            const Reach &reach);

} // namespace ppl

#endif // PPL_ANALYSIS_LOOPINPUTS_H
