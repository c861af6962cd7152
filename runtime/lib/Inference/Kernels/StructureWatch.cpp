#include "StructureWatch.h"

#include "SiteMoves.h"

namespace ppl::runtime {

StructureWatch::StructureWatch(const Trace &trace) {
  for (int64_t counter : findCounters(trace))
    watched.push_back({counter});
}

void StructureWatch::look(Trace &trace) {
  for (Watched &each : watched)
    trace.forEachSite(each.statement, [&](Site site) {
      Word value = trace.valueOf(site);
      each.moves += trace.isObserved(site) || value != each.value;
      each.value = value;
    });
  resizes += latentCount != trace.latents().size();
  latentCount = trace.latents().size();
  ++looks;
}

bool StructureWatch::isStuck(bool canResize) const {
  constexpr int64_t fewestLooks = 10, looksPerMove = 20;
  // The first look counts as a move.
  auto isRare = [&](int64_t moves) {
    return (moves - 1) * looksPerMove < looks;
  };
  return looks >= fewestLooks &&
         ((canResize && isRare(resizes)) ||
          std::ranges::any_of(watched, isRare, &Watched::moves));
}

} // namespace ppl::runtime
