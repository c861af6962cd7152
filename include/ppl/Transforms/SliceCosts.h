// What an update to each latent statement recomputes, for people to read.

#ifndef PPL_TRANSFORMS_SLICECOSTS_H
#define PPL_TRANSFORMS_SLICECOSTS_H

#include "ppl/Dialect/Dialect.h"

#include <map>

namespace ppl {

struct SliceCost {
  /// How the work of an update grows with the loops.
  enum class Growth { Constant, Readers, WholeLoop };

  /// What a changed value does to a loop, from the cheapest to the costliest.
  enum class Reason {
    None,
    /// It goes into the calls whose arguments differ, and up while results do.
    FollowsCalls,
    /// The passes that read the changed element are listed.
    ListedReaders,
    /// The passes that read it are found by looking at each one's index.
    ScannedReaders,
    UsedByEveryPass,
    UsedByEveryCall,
    CarriedOn,
    DecidesPasses,
  };

  Growth growth() const {
    return reason == Reason::None             ? Growth::Constant
           : reason < Reason::UsedByEveryPass ? Growth::Readers
                                              : Growth::WholeLoop;
  }

  /// The numbers of the factors that it can score, besides its own site.
  std::vector<int64_t> scores;
  /// Some latent can come, go, be renamed or be resized.
  bool changesStructure = false;
  Reason reason = Reason::None;
  /// Unless the growth is constant: the loop, and the values that take the
  /// change there, from the loop back towards the statement.
  std::optional<mlir::Location> loop;
  std::vector<mlir::Location> causes;
};

/// By factor number; a statement that can never run has no entry. The model
/// must be factorised, and is left as it is.
std::map<int64_t, SliceCost> estimateSliceCosts(ModelOp model);

} // namespace ppl

#endif // PPL_TRANSFORMS_SLICECOSTS_H
