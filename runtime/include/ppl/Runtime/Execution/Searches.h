// `sort`, `unique` and `match`. Each gives a new array in the machine's arena.

#ifndef PPL_RUNTIME_EXECUTION_SEARCHES_H
#define PPL_RUNTIME_EXECUTION_SEARCHES_H

#include "ppl/Runtime/Execution/Machine.h"

namespace ppl::runtime {

/// Strings go by their bytes, and NaNs come last.
Array *sorted(Machine &machine, const Array &array, ScalarType scalar,
              PlaceId place);

// For these two, all NaNs are one value, and so are 0 and -0.

Array *distinct(Machine &machine, const Array &array, ScalarType scalar,
                PlaceId place);
/// Indices from 1. Throws if a value is not in the table.
Array *positionsIn(Machine &machine, const Array &values, const Array &table,
                   ScalarType scalar, PlaceId place);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_EXECUTION_SEARCHES_H
