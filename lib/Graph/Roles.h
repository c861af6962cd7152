// The roles of the latents, as a compiled model would have them.

#ifndef PPL_LIB_GRAPH_ROLES_H
#define PPL_LIB_GRAPH_ROLES_H

#include "ppl/Runtime/Model/Role.h"
#include "ppl/Transforms/SliceCosts.h"

namespace ppl::graph {

using runtime::Role;

/// By factor number, for the latents that have costs.
std::map<int64_t, Role> findRoles(ModelOp model,
                                  const std::map<int64_t, SliceCost> &costs);

} // namespace ppl::graph

#endif // PPL_LIB_GRAPH_ROLES_H
