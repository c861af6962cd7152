// Sums and counts by class, brought up to date from the terms that changed.
//
// Each result is a function of the present terms alone, whatever updates led to
// them, so it cannot drift.

#ifndef PPL_RUNTIME_TRACE_UPDATEDSUMS_H
#define PPL_RUNTIME_TRACE_UPDATEDSUMS_H

#include "ppl/Runtime/Execution/Sums.h"
#include "ppl/Runtime/Trace/TraceMachine.h"

namespace ppl::runtime {

// These keep a tree of partial sums in `tree`.

double updateRealSum(TraceMachine &trace, Slot &tree, const Array &terms,
                     int64_t change);
int64_t updateIntSum(TraceMachine &trace, Slot &tree, const Array &terms,
                     int64_t change, PlaceId place);

// These two take their changes from those that the trace has noted.

/// The log density of an observed vector with independent elements.
double updateLogDensity(TraceMachine &trace, Slot &tree, int64_t statement,
                        const Parameters &parameters, const Array &value);

/// Keeps the totals, and the old entries, in the `BinsColumn`s from `column`.
/// Gives the change to the totals.
int64_t updateBins(TraceMachine &trace, Frames &frames, int64_t pass,
                   int64_t column, const ScatterAdd &scatter,
                   int64_t initialChange);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_UPDATEDSUMS_H
