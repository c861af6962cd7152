// Makes an impossible trace possible, one site at a time.

#ifndef PPL_RUNTIME_LIB_INFERENCE_START_REPAIR_H
#define PPL_RUNTIME_LIB_INFERENCE_START_REPAIR_H

#include "ppl/Runtime/Trace/Trace.h"

#include <functional>

namespace ppl::runtime {

/// A draw from the prior is seldom possible when hundreds of sites each have a
/// constraint. So `breakTrace` leaves a trace that may break some, which it can
/// as the trace is lenient meanwhile, and gives whether that worked. A local
/// search then keeps each change to one site that breaks fewer.
///
/// Sites for which `isFixed` holds stay as they are. The search gives up after
/// about `patience` evaluations without progress. On success the trace has been
/// executed afresh; otherwise it must be restarted. The result does not depend
/// on which slices the trace has.
bool repair(Trace &trace, const std::function<bool()> &breakTrace,
            const std::function<bool(Site)> &isFixed, int64_t patience);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_START_REPAIR_H
