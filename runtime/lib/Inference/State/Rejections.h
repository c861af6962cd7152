// Finds out which site made most executions impossible.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_REJECTIONS_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_REJECTIONS_H

#include "ppl/Runtime/Execution/Machine.h"

namespace ppl::runtime {

class Rejections {
public:
  /// Counts the machine's last rejection.
  void add(const Machine &machine);
  void merge(const Rejections &other);
  int64_t total() const { return totalCount; }
  /// Whether the first hundred were at one site and had one explanation.
  bool areAllAlike() const { return entries.size() == 1 && !hasVaried; }

  /// At the worst site: "`lead`: in N of M `things`, 'x' was impossible: why".
  /// There must be a rejection.
  Diagnostic diagnose(const Description &description, std::string_view lead,
                      std::string_view things) const;

private:
  struct Entry {
    int64_t count = 0;
    std::string explanation;
  };

  std::map<std::pair<int64_t, std::string>, Entry> entries;
  int64_t totalCount = 0;
  bool hasVaried = false;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_REJECTIONS_H
