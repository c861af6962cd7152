#include "Grid.h"

#include "Text.h"

namespace ppl::runtime {

std::string Cell::unescaped() const {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    plain += text[i];
    i += isQuoted && text[i] == '"';
  }
  return plain;
}

Grid::Grid(std::string_view text, size_t start, char delimiter, size_t maxRows)
    : text(text), separator(delimiter) {
  bool sawBlankRow = false;
  for (size_t position = start;
       position < text.size() && rowCount() < maxRows;) {
    bool isBlank = true;
    Scan last;
    do {
      last = scan(position);
      if (last.isUnclosed) {
        unclosedOffset = position;
        return;
      }
      cellOffsets.push_back(position);
      isBlank &= last.cell.text.empty();
      position = last.end + 1;
    } while (last.end < text.size() && text[last.end] != '\n');

    // A lone "" is how pandas writes a missing value in a single column.
    if (isBlank && !(separator == noDelimiter && last.cell.isQuoted)) {
      cellOffsets.resize(rowStarts.back());
      sawBlankRow = true;
      continue;
    }
    rowStarts.push_back(cellOffsets.size());
    blankBefore.push_back(sawBlankRow);
    sawBlankRow = false;
  }
}

size_t Grid::filledWidth(size_t row) const {
  size_t filled = width(row);
  while (filled > 0 && cell(row, filled - 1).text.empty())
    --filled;
  return filled;
}

size_t Grid::findCellEnd(size_t start) const {
  while (start < text.size() && text[start] != separator && text[start] != '\n')
    ++start;
  return start;
}

Grid::Scan Grid::scan(size_t start) const {
  size_t end = findCellEnd(start);
  std::string_view bare = trimSpaces(text.substr(start, end - start));
  if (!bare.starts_with('"'))
    return {{bare}, end};

  size_t first = bare.data() - text.data() + 1;
  size_t close = text.find('"', first);
  while (close != text.npos && text.substr(close + 1).starts_with('"'))
    close = text.find('"', close + 2);
  if (close == text.npos)
    return {{}, end, true};

  std::string_view inside = text.substr(first, close - first);
  size_t quotedEnd = findCellEnd(close + 1);
  if (trimSpaces(text.substr(close + 1, quotedEnd - close - 1)).empty())
    return {{inside, true}, quotedEnd};
  // Text follows the closing quote, so the quotes were part of the text,
  // unless the second one belongs to a later row.
  return {{bare}, end, inside.find('\n') != text.npos};
}

} // namespace ppl::runtime
