// What an update to each latent statement recomputes, for people to read.

#ifndef PPL_TRANSFORMS_SLICECOSTS_H
#define PPL_TRANSFORMS_SLICECOSTS_H

#include "ppl/Dialect/Dialect.h"

#include <map>

namespace ppl {

struct SliceCost {
  /// How the number of sites that are scored grows with the loops.
  enum class Growth { Constant, Readers, WholeLoop };

  /// The numbers of the factors that it can score, besides its own site.
  std::vector<int64_t> scores;
  Growth growth = Growth::Constant;
  /// Unless the growth is constant: the loop, and the value that takes the
  /// change there.
  std::optional<mlir::Location> loop;
  std::optional<mlir::Location> cause;
  /// The value decides how many passes the loop has.
  bool decidesPasses = false;
};

/// By factor number. The model must be factorised, and is left as it is.
std::map<int64_t, SliceCost> estimateSliceCosts(ModelOp model);

} // namespace ppl

#endif // PPL_TRANSFORMS_SLICECOSTS_H
