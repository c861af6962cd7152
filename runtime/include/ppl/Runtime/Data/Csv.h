// Splits delimited text into cells, for data files and files of draws alike.

#ifndef PPL_RUNTIME_DATA_CSV_H
#define PPL_RUNTIME_DATA_CSV_H

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ppl::runtime {

/// The delimiter of a table with one column.
constexpr char noDelimiter = '\n';

inline bool isLineEnd(char byte) { return byte == '\n' || byte == '\r'; }

struct CsvCell {
  enum class Quoting : uint8_t {
    None,
    Whole,
    /// Text follows the closing quote, so `text` has the quotes too.
    Partial,
    /// The cell opens a quote and the text ends before it is closed.
    Unclosed,
  };

  bool isQuoted() const { return quoting == Quoting::Whole; }
  /// The text with each doubled quote made single.
  std::string unescaped() const;

  /// Without the quotes and the spaces around them; `""` is still doubled.
  std::string_view text;
  Quoting quoting = Quoting::None;
  /// The offset of the delimiter or line end that follows.
  size_t end = 0;
};

/// The cell at offset `start`. If the delimiter is a space, any run of spaces
/// counts as one.
CsvCell scanCell(std::string_view text, size_t start, char delimiter);

/// The offset of the quote that closes the one at `opening`, or `npos`.
size_t findClosingQuote(std::string_view text, size_t opening);

/// Appends the cells from offset `start` to the end of the row.
void scanRow(std::string_view text, size_t start, char delimiter,
             std::vector<CsvCell> &cells);

/// Whether the line that `text` starts with is a comment, whatever else it
/// holds. A label such as `#12` or a heading `#` does not make it one.
bool startsComment(std::string_view text, char delimiter);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DATA_CSV_H
