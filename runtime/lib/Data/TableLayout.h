// Finding the delimiter and the header of a table.

#ifndef PPL_RUNTIME_LIB_DATA_TABLELAYOUT_H
#define PPL_RUNTIME_LIB_DATA_TABLELAYOUT_H

#include "Grid.h"

namespace ppl::runtime {

/// Splits a table at the delimiter that its first rows, or its `sep=` line,
/// show. Throws if that is ambiguous or a quote is never closed.
Grid splitTable(std::string_view text, const std::string &fileName);

/// The same table split at spaces, as R's write.table writes it, if it can be
/// read so too. One column whose cells hold spaces looks just like that.
std::optional<Grid> splitAtSpaces(std::string_view text, const Grid &usualGrid);

struct Header {
  const Grid *grid = nullptr;
  size_t row = 0;
  std::vector<std::string> names;
  /// The cells of a data row that come before the first name: R's write.table
  /// gives its row names no heading.
  size_t unnamedLead = 0;
  /// The cells of the header that come before the first name: a lone `#`.
  size_t headingLead = 0;
  /// Whether this row looks most like a header.
  bool isLikeliest = false;
};

/// The rows that could be the header, from the top, and comments last. A title
/// may look just like one, so the names that the model asks for settle it.
std::vector<Header> findHeaders(const Grid &grid);

bool startsWithHash(const Grid &grid, size_t row);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DATA_TABLELAYOUT_H
