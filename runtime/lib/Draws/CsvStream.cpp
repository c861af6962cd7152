#include "CsvStream.h"

#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Runtime/Draws/ColumnNames.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace ppl::runtime {

static bool isLineEnd(char byte) { return byte == '\n' || byte == '\r'; }

static int64_t countLines(std::string_view text) {
  int64_t count = std::ranges::count(text, '\n');
  for (size_t at = text.find('\r'); at != text.npos;
       at = text.find('\r', at + 1))
    count += text.substr(at, 2) != "\r\n";
  return count;
}

[[noreturn]] static void failToRead(const std::string &name) {
  std::string cause = std::generic_category().message(errno);
  throw Error(concat("cannot read '", name, "': ", cause));
}

std::string CsvField::unquoted() const {
  std::string plain;
  for (size_t i = 0; i < text.size(); i += isQuoted && text[i] == '"' ? 2 : 1)
    plain += text[i];
  return plain;
}

CsvStream::CsvStream(const std::string &path)
    : name(displayName(path)), file(stdin, [](FILE *) { return 0; }) {
  if (path != "-")
    file = {std::fopen(path.c_str(), "rb"), &std::fclose};
  if (!file)
    failToRead(name);
  refill();
  if (buffer.starts_with("\xEF\xBB\xBF"))
    rowEnd = 3;
  else if (buffer.starts_with("\xFF\xFE") || buffer.starts_with("\xFE\xFF") ||
           buffer.find('\0') < 64)
    decodeWideText();
}

/// Such files come from spreadsheets, so they fit in memory.
void CsvStream::decodeWideText() {
  while (refill())
    continue;
  buffer = decodeText(std::move(buffer), name);
}

bool CsvStream::refill() {
  constexpr size_t chunkBytes = 1 << 20, mostBytes = 256 << 20;
  if (atEnd)
    return false;
  buffer.erase(0, rowStart);
  rowStart = rowEnd = 0;
  size_t kept = buffer.size();
  if (kept >= mostBytes)
    throw Error({name, line}, "a row, or a file that is not UTF-8, is longer "
                              "than the limit of 256 MiB");
  // Doubling keeps the time linear however long a row is.
  size_t wanted = std::max(chunkBytes, kept);
  buffer.resize(kept + wanted);
  size_t count = std::fread(&buffer[kept], 1, wanted, file.get());
  if (std::ferror(file.get()))
    failToRead(name);
  buffer.resize(kept + count);
  atEnd = count < wanted;
  return true;
}

void CsvStream::skipToLineWith(std::string_view heading) {
  constexpr int64_t mostLines = 20;
  std::string_view all = buffer;
  size_t found = all.find(heading);
  if (found == all.npos)
    return;
  std::string_view above = all.substr(0, all.find_last_of("\r\n", found) + 1);
  bool isInQuotes = std::ranges::count(above, '"') % 2 != 0;
  if (countLines(above) <= mostLines && !isInQuotes)
    rowEnd = std::max(rowEnd, above.size());
}

bool CsvStream::nextRow() {
  auto isEmpty = [](const CsvField &field) { return field.text.empty(); };
  do {
    line += countLines(
        std::string_view(buffer).substr(rowStart, rowEnd - rowStart));
    rowStart = rowEnd;
    while (!splitRow())
      if (!refill())
        return false;
  } while (std::ranges::all_of(row, isEmpty));
  if (!delimiter)
    delimiter = ',';
  return true;
}

bool CsvStream::splitRow() {
  row.clear();
  size_t at = rowStart;
  if (at == buffer.size())
    return false;
  if (buffer[at] == '#' && static_cast<uint8_t>(buffer[at + 1]) <= ' ') {
    at = std::min(buffer.find_first_of("\r\n", at), buffer.size());
  } else {
    for (splitField(at); at < buffer.size() && !isLineEnd(buffer[at]);)
      splitField(++at);
  }
  // One byte more tells CR from CRLF.
  if (at + 1 >= buffer.size() && !atEnd)
    return false;
  size_t lineEndBytes = buffer.compare(at, 2, "\r\n") == 0 ? 2 : 1;
  rowEnd = std::min(at + lineEndBytes, buffer.size());
  return true;
}

bool CsvStream::endsField(size_t at, bool inBrackets) {
  char byte = buffer[at];
  if (!delimiter &&
      (byte == ';' || byte == '\t' || (byte == ',' && !inBrackets)))
    delimiter = byte;
  return (delimiter && byte == delimiter) || isLineEnd(byte);
}

size_t CsvStream::findClosingQuote(size_t opening) const {
  size_t at = buffer.find('"', opening + 1);
  while (at != buffer.npos && buffer[at + 1] == '"')
    at = buffer.find('"', at + 2);
  if (at == buffer.npos && atEnd)
    throw Error(placeAt(opening), "this quote is never closed");
  return std::min(at, buffer.size());
}

void CsvStream::splitField(size_t &at) {
  std::string_view all = buffer;
  auto skipSpaces = [&] {
    while (at < all.size() && all[at] == ' ')
      ++at;
  };
  skipSpaces();
  size_t start = at;
  if (buffer[at] == '"') {
    size_t closing = findClosingQuote(at);
    row.push_back({all.substr(start + 1, closing - start - 1), true});
    at = std::min(closing + 1, all.size());
    skipSpaces();
    if (at < all.size() && !endsField(at, false))
      throw Error(placeAt(at), "text follows the closing quote of a cell");
    return;
  }
  for (bool inBrackets = false; at < all.size() && !endsField(at, inBrackets);
       ++at)
    inBrackets = all[at] == '[' || (inBrackets && all[at] != ']');
  std::string_view text = all.substr(start, at - start);
  while (text.ends_with(' '))
    text.remove_suffix(1);
  row.push_back({text, false});
}

Place CsvStream::placeOf(size_t field) const {
  return placeAt(row[field].text.data() - buffer.data() - row[field].isQuoted);
}

Place CsvStream::placeAt(size_t offset) const {
  constexpr size_t longestShown = 200;
  std::string_view all = std::string_view(buffer).substr(rowStart);
  std::string_view before = all.substr(0, offset - rowStart);
  size_t lineStart = before.find_last_of("\r\n") + 1;
  std::string_view text = all.substr(lineStart);
  text = text.substr(0, text.find_first_of("\r\n"));
  bool isShown =
      text.size() <= longestShown && printableName(text, longestShown) == text;
  return {name, line + countLines(before),
          static_cast<int64_t>(before.size() - lineStart + 1),
          std::string(isShown ? text : "")};
}

} // namespace ppl::runtime
