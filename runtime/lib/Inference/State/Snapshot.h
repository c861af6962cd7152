// The values of a trace, apart from the trace.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_SNAPSHOT_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_SNAPSHOT_H

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

class Snapshot {
public:
  /// An empty one, to be filled by `add`.
  explicit Snapshot(const Description &description)
      : description(description), values(description.statements.size()) {}
  explicit Snapshot(Trace &trace);

  /// Adds the statement's next latent site.
  void add(int64_t statement, Word value);

  /// In execution order. Its arrays are shared, so no execution writes to them.
  const std::vector<Word> &valuesOf(int64_t statement) const {
    return values[statement];
  }

  /// Executes the model with these values. Gives false if they do not make a
  /// whole trace whose density is not zero.
  bool restore(Trace &trace) const;

private:
  const Description &description;
  /// By statement, in execution order.
  std::vector<std::vector<Word>> values;
  Arena arrays;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_SNAPSHOT_H
