// Keeps the tables of the last few evaluations of a density with sums.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_RECENTSUMS_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_RECENTSUMS_H

#include "Vectors.h"

#include "ppl/Runtime/Execution/Tape.h"

#include <array>

namespace ppl::runtime {

/// A trajectory mostly ends at one of its last few points, where the summed
/// sites are then drawn. Copying the tables costs far less than another sum.
class RecentSums {
public:
  /// After a finite evaluation. Tables too large for the cache are not kept.
  void keep(Reals position, const Tape &tape,
            std::span<const int64_t> statements);
  /// Puts the position's tables in place of those that a finite evaluation has
  /// just left on the tape, if they were kept.
  bool restore(Reals position, Tape &tape,
               std::span<const int64_t> statements) const;
  /// They hold only while the density stays the same.
  void forget() { keptCount = 0; }

private:
  struct Entry {
    Point position;

    std::vector<double> tables;
  };

  std::array<Entry, 4> entries;
  size_t keptCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_RECENTSUMS_H
