// Sums and counts by class, computed afresh.

#ifndef PPL_RUNTIME_EXECUTION_SUMS_H
#define PPL_RUNTIME_EXECUTION_SUMS_H

#include "ppl/Runtime/Execution/Machine.h"

namespace ppl::runtime {

/// Of the elements from `begin` up to `end`.
double sumReals(const Array &terms, int64_t begin, int64_t end);
int64_t sumInts(const Machine &machine, const Array &terms, int64_t begin,
                int64_t end, PlaceId place);
int64_t addInts(const Machine &machine, int64_t lhs, int64_t rhs,
                PlaceId place);

/// The operands of a `ppl.scatter_add`.
struct ScatterAdd {
  using Indices = std::array<int64_t, maxFollowedIndices>;

  /// The arrays of indices come as words, which are 0 past the rank.
  static ScatterAdd of(const Array *initial, const Array *amounts, bool isReal,
                       Word first, Word second, Word third, PlaceId place) {
    return {initial,
            amounts,
            isReal,
            {fromWord<Array *>(first), fromWord<Array *>(second),
             fromWord<Array *>(third)},
            place};
  }

  unsigned rank() const;
  int64_t entryCount() const { return amounts->length; }
  Indices indicesOf(int64_t entry) const;

  /// The innermost row of `bins` that the indices lead to. Throws if one of
  /// them is out of range.
  Array &rowAt(const Machine &machine, Array &bins, const Indices &at) const;

  /// A new array of the totals. For reals, `residuals` is set to another with
  /// what each total leaves out, as `addExactly` keeps it.
  Array *totals(Machine &machine, Array **residuals = nullptr) const;

  const Array *initial;
  const Array *amounts;
  bool isReal;
  /// Null past the rank.
  std::array<const Array *, maxFollowedIndices> indices;
  PlaceId place;
};

/// Adds to a real that is held as the sum of two, which together have twice the
/// digits. If even that is not exact, `residual` becomes NaN.
void addExactly(double &total, double &residual, double amount);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_EXECUTION_SUMS_H
