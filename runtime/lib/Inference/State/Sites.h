// Questions about the sites of a trace.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_SITES_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_SITES_H

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

inline const Distribution &priorOf(const Trace &trace, int64_t statement) {
  return *trace.statement(statement).distribution;
}

inline bool isContinuous(SupportKind kind) {
  return kind != SupportKind::Finite && kind != SupportKind::Counts &&
         kind != SupportKind::Composition;
}

/// Whether other latents may move the bounds of its support.
bool hasMovingBounds(const Statement &statement);

/// Without bounds that can move, which are then left to the density.
Support fixedSupport(const Statement &statement, Support support);

/// In execution order, without those that are observed by address.
std::vector<Site> latentSitesOf(Trace &trace, int64_t statement);

/// The number of elements of the site's value that can move; 1 for a scalar.
int64_t lengthOf(const Trace &trace, Site site);

/// The value of a scalar site.
double numberAt(const Trace &trace, Site site);

/// Their arrays last until the next update.
Parameters parametersOf(Trace &trace, Site site);

inline Support supportOf(Trace &trace, Site site) {
  return priorOf(trace, site.statement).support(parametersOf(trace, site));
}

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_SITES_H
