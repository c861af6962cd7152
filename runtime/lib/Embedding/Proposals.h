// From a user's proposal to a value of compiled code.

#ifndef PPL_RUNTIME_LIB_EMBEDDING_PROPOSALS_H
#define PPL_RUNTIME_LIB_EMBEDDING_PROPOSALS_H

#include "ppl/Runtime/Embedding/Context.h"
#include "ppl/Runtime/Model/Arena.h"

namespace ppl::embedding {

/// Throws unless the proposal has the shape of the site's value.
runtime::Word layOut(const Proposal &proposal, const Site &site,
                     runtime::Arena &arena);

} // namespace ppl::embedding

#endif // PPL_RUNTIME_LIB_EMBEDDING_PROPOSALS_H
