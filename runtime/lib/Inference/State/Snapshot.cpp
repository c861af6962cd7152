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

namespace {

class Restorer : public ScopedCallback {
public:
  Restorer(Trace &trace, const std::vector<std::vector<Word>> &values)
      : ScopedCallback(trace), values(values), used(values.size()) {}

  Word draw(int64_t statement, const Parameters &parameters,
            const Text *) override {
    size_t next = used[statement]++;
    return next < values[statement].size()
               ? values[statement][next]
               : drawFromPrior(statement, parameters);
  }

  bool hasUsedAll() const {
    return std::ranges::equal(used, values, {}, {}, std::ranges::size);
  }

private:
  const std::vector<std::vector<Word>> &values;
  std::vector<size_t> used;
};

} // namespace

bool Snapshot::restore(Trace &trace) const {
  Restorer restorer(trace, values);
  return trace.restart() == Outcome::Complete && restorer.hasUsedAll();
}

} // namespace ppl::runtime
