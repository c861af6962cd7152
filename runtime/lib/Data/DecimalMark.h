// Decimal commas and thousands separators in a table.

#ifndef PPL_RUNTIME_LIB_DATA_DECIMALMARK_H
#define PPL_RUNTIME_LIB_DATA_DECIMALMARK_H

#include "Number.h"

namespace ppl::runtime {

/// Reads a number whose decimal mark is `mark`, a point or a comma. The other
/// of the two, a space or an apostrophe may stand between its thousands.
std::optional<Number> parseLocalNumber(std::string_view text, char mark);

/// Whether `text` is a number under either mark.
bool isLocalNumber(std::string_view text);

/// What some cells show about their decimal mark.
struct MarkEvidence {
  void add(std::string_view text);

  /// The first cell that is a number only with a decimal point, as 2.5 is.
  std::string_view point;
  /// The first that is a number only with a decimal comma.
  std::string_view comma;
  /// The first that is a different number under each, as 1,234 is.
  std::string_view ambiguous;
};

/// The decimal mark of a column that shows none itself but holds the ambiguous
/// `cell`, if the whole `table` and its delimiter leave no doubt.
std::optional<char> inferMark(std::string_view cell, const MarkEvidence &table,
                              char delimiter);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DATA_DECIMALMARK_H
