#include "ppl/Runtime/Data/Csv.h"

#include "Text.h"

namespace ppl::runtime {

std::string CsvCell::unescaped() const {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    plain += text[i];
    i += isQuoted() && text[i] == '"';
  }
  return plain;
}

static size_t skipSpaces(std::string_view text, size_t at) {
  return std::min(text.find_first_not_of(' ', at), text.size());
}

static size_t findCellEnd(std::string_view text, size_t at, char delimiter) {
  while (at < text.size() && text[at] != delimiter && !isLineEnd(text[at]))
    ++at;
  if (delimiter != ' ' || at == text.size() || text[at] != ' ')
    return at;
  size_t next = skipSpaces(text, at);
  return next == text.size() || isLineEnd(text[next]) ? next : next - 1;
}

size_t findClosingQuote(std::string_view text, size_t opening) {
  size_t at = text.find('"', opening + 1);
  while (at != text.npos && text.substr(at + 1).starts_with('"'))
    at = text.find('"', at + 2);
  return at;
}

/// `bare` is what the cell would be if its opening quote were only a letter.
static CsvCell scanQuoted(std::string_view text, CsvCell bare, char delimiter) {
  size_t opening = bare.text.data() - text.data();
  size_t closing = findClosingQuote(text, opening);
  if (closing == text.npos)
    return {bare.text, CsvCell::Quoting::Unclosed, bare.end};
  size_t end = findCellEnd(text, closing + 1, delimiter);
  if (!trimSpaces(text.substr(closing + 1, end - closing - 1)).empty())
    return {bare.text, CsvCell::Quoting::Partial, bare.end};
  return {text.substr(opening + 1, closing - opening - 1),
          CsvCell::Quoting::Whole, end};
}

/// An ASCII letter, digit or sign that is neither a space nor a quote.
static bool isPlain(char byte) { return byte > '"' && byte < '\x7F'; }

[[gnu::always_inline]] static inline CsvCell
scanInline(std::string_view text, size_t start, char delimiter) {
  if (delimiter == ' ')
    start = skipSpaces(text, start);
  size_t end = findCellEnd(text, start, delimiter);
  CsvCell cell{{text.data() + start, end - start}, CsvCell::Quoting::None, end};
  if (end == start || (isPlain(text[start]) && isPlain(text[end - 1])))
    return cell;
  cell.text = trimSpaces(cell.text);
  return cell.text.starts_with('"') ? scanQuoted(text, cell, delimiter) : cell;
}

CsvCell scanCell(std::string_view text, size_t start, char delimiter) {
  return scanInline(text, start, delimiter);
}

void scanRow(std::string_view text, size_t start, char delimiter,
             std::vector<CsvCell> &cells) {
  for (;;) {
    const CsvCell &cell =
        cells.emplace_back(scanInline(text, start, delimiter));
    if (cell.end == text.size() || isLineEnd(text[cell.end]) ||
        cell.quoting == CsvCell::Quoting::Unclosed)
      return;
    start = cell.end + 1;
  }
}

bool startsComment(std::string_view text, char delimiter) {
  text.remove_prefix(skipSpaces(text, 0));
  if (!text.starts_with('#'))
    return false;
  text.remove_prefix(text.starts_with("## ") ? 2 : 1);
  if (text.empty() || isLineEnd(text[0]))
    return true;
  if (leadingSpaceSize(text) == 0)
    return false;
  // Only padding parts the heading `#` from its delimiter.
  return delimiter == ' ' ||
         !text.substr(skipSpaces(text, 0)).starts_with(delimiter) ||
         delimiter == noDelimiter;
}

} // namespace ppl::runtime
