// Finding the delimiter and the header of a table.

#ifndef PPL_RUNTIME_LIB_DATA_TABLELAYOUT_H
#define PPL_RUNTIME_LIB_DATA_TABLELAYOUT_H

#include "Grid.h"

namespace ppl::runtime {

/// Splits a table at the delimiter that its first rows, or its `sep=` line,
/// show. Throws if that is ambiguous or a quote is never closed.
Grid splitTable(std::string_view text, const std::string &fileName);

struct Header {
  size_t row = 0;
  std::vector<std::string> names;
  /// The cells of a data row that come before the first name: R's write.table
  /// gives its row names no heading.
  size_t unnamedLead = 0;
  /// Whether this row looks most like a header.
  bool isLikeliest = false;
};

/// The rows that could be the header, from the top. A title may look just like
/// one, so the names that the model asks for settle it.
std::vector<Header> findHeaders(const Grid &grid);

/// Whether a row is a `#` comment and cannot be data.
bool isCommentRow(const Grid &grid, size_t row);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DATA_TABLELAYOUT_H
