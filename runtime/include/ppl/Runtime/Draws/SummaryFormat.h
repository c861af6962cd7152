// A summary as a table for the terminal, and as JSON.

#ifndef PPL_RUNTIME_DRAWS_SUMMARYFORMAT_H
#define PPL_RUNTIME_DRAWS_SUMMARYFORMAT_H

#include "ppl/Runtime/Draws/Summary.h"

namespace ppl::runtime {

/// With more than `maxRows` variables, large families fold to their worst rows.
std::string formatSummaryTable(const Summary &summary, size_t maxRows = 40);

std::string formatSummaryJson(const Summary &summary);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DRAWS_SUMMARYFORMAT_H
