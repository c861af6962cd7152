// Checks that arrays built by element assignment can be patched in place.

#ifndef PPL_RUNTIME_TRACE_ASSIGNMENTAUDIT_H
#define PPL_RUNTIME_TRACE_ASSIGNMENTAUDIT_H

#include <cstdint>
#include <map>
#include <unordered_set>

namespace ppl::runtime {

/// If no element is assigned after it was assigned or read, the finished array
/// answers every read made while it was being built. The compiler asks only
/// where the indices follow from the data, so one execution settles it.
class AssignmentAudit {
public:
  void start(int64_t array);
  void note(int64_t array, bool isAssignment, int64_t row, int64_t column);

  /// Frees the records and gives the verdict.
  bool finish() {
    used.clear();
    return !hasFailed;
  }

private:
  std::map<int64_t, std::unordered_set<int64_t>> used;
  bool hasFailed = false;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_TRACE_ASSIGNMENTAUDIT_H
