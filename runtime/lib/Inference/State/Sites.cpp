#include "Sites.h"

#include "ScopedCallback.h"

#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

bool hasMovingBounds(const Statement &statement) {
  return !statement.dependsOn.empty() &&
         std::ranges::count(statement.distribution->signature.parameters,
                            Decides::Bounds, &Parameter::decides) > 0;
}

Support fixedSupport(const Statement &statement, Support support) {
  if (support.kind == SupportKind::Interval && hasMovingBounds(statement))
    support.kind = SupportKind::RealLine;
  return support;
}

std::vector<Site> latentSitesOf(Trace &trace, int64_t statement) {
  std::vector<Site> sites;
  trace.forEachSite(statement, [&](Site site) {
    if (!trace.isObserved(site))
      sites.push_back(site);
  });
  return sites;
}

int64_t lengthOf(const Trace &trace, Site site) {
  unsigned rank = trace.statement(site.statement).type.rank;
  if (rank == 0)
    return 1;
  int64_t length = fromWord<const Array *>(trace.valueOf(site))->length;
  // The only matrices are correlation factors.
  return rank == 1 ? length : length * (length - 1) / 2;
}

double numberAt(const Trace &trace, Site site) {
  return trace.statement(site.statement).type.scalar == ScalarType::Int
             ? asReal(trace.valueOf(site))
             : fromWord<double>(trace.valueOf(site));
}

Parameters parametersOf(Trace &trace, Site site) {
  struct Probe : ScopedContext {
    explicit Probe(Trace &trace) : ScopedContext(trace) {}
    Word visit(const SiteView &view) override {
      parameters = view.parameters;
      return view.value;
    }
    Parameters parameters = {};
  } probe(trace);
  trace.update(site);
  trace.discard();
  return probe.parameters;
}

} // namespace ppl::runtime
