#include "Snapshot.h"

#include "ScopedCallback.h"
#include "ppl/Runtime/Execution/SlowPaths.h"

#include <algorithm>

namespace ppl::runtime {

Snapshot::Snapshot(Trace &trace) : Snapshot(trace.model.description) {
  for (size_t statement = 0; statement < values.size(); ++statement)
    trace.forEachSite(statement, [&](Site site) {
      if (!trace.isObserved(site))
        add(statement, trace.valueOf(site));
    });
}

void Snapshot::add(int64_t statement, Word value) {
  if (unsigned rank = description.statements[statement].type.rank) {
    Array *copy = arrays.copy(fromWord<const Array *>(value), rank);
    share(*copy);
    for (int64_t i = 0; rank > 1 && i < copy->length; ++i)
      share(*fromWord<Array *>(copy->integer(i)));
    value = toWord(copy);
  }
  values[statement].push_back(value);
}

bool Snapshot::restore(Trace &trace) const {
  std::vector<size_t> used(values.size());
  ScopedCallback callback(
      trace,
      [&](int64_t statement, const Parameters &parameters, const Text *) {
        size_t next = used[statement]++;
        return next < values[statement].size()
                   ? values[statement][next]
                   : drawFromPrior(trace, statement, parameters);
      });
  return trace.restart() == Outcome::Complete &&
         std::ranges::equal(used, values, {}, {}, std::ranges::size);
}

} // namespace ppl::runtime
