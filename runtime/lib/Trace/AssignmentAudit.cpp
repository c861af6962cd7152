#include "ppl/Runtime/Trace/AssignmentAudit.h"

namespace ppl::runtime {

void AssignmentAudit::start(int64_t array) { used[array].clear(); }

void AssignmentAudit::note(int64_t array, bool isAssignment, int64_t row,
                           int64_t column) {
  bool isNew = used[array].insert(row << 32 | column).second;
  hasFailed |= isAssignment && !isNew;
}

} // namespace ppl::runtime
