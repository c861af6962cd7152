// Splitting delimited text into rows and cells.

#ifndef PPL_RUNTIME_LIB_DATA_GRID_H
#define PPL_RUNTIME_LIB_DATA_GRID_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ppl::runtime {

struct Cell {
  /// Without the quotes and the spaces around them; `""` is still doubled.
  std::string_view text;
  bool isQuoted = false;

  /// The text with each doubled quote made single.
  std::string unescaped() const;
};

/// The delimiter of a table with one column.
constexpr char noDelimiter = '\n';

/// An index of the cells of a text, at four bytes each. Rows with nothing but
/// delimiters and spaces are left out.
class Grid {
public:
  /// Splits `text`, which must outlive the grid, from offset `start`.
  Grid(std::string_view text, size_t start, char delimiter,
       size_t maxRows = SIZE_MAX);

  char delimiter() const { return separator; }
  size_t rowCount() const { return rowStarts.size() - 1; }
  size_t width(size_t row) const { return rowStarts[row + 1] - rowStarts[row]; }
  /// The width without the empty cells at the end.
  size_t filledWidth(size_t row) const;
  size_t offset(size_t row, size_t column) const {
    return cellOffsets[rowStarts[row] + column];
  }
  Cell cell(size_t row, size_t column) const {
    return scan(offset(row, column)).cell;
  }
  bool followsBlankRow(size_t row) const { return blankBefore[row]; }
  /// The offset of the quote that ended the splitting by never being closed.
  std::optional<size_t> unclosedQuote() const { return unclosedOffset; }

private:
  struct Scan {
    Cell cell;
    /// The offset of the delimiter or line end that follows.
    size_t end = 0;
    bool isUnclosed = false;
  };

  Scan scan(size_t start) const;
  size_t findCellEnd(size_t start) const;

  std::string_view text;
  char separator;
  std::vector<uint32_t> cellOffsets;
  std::vector<uint32_t> rowStarts = {0};
  std::vector<bool> blankBefore;
  std::optional<size_t> unclosedOffset;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DATA_GRID_H
