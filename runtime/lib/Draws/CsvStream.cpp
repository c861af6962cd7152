#include "CsvStream.h"

#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Runtime/Draws/ColumnNames.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace ppl::runtime {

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
  auto isEmpty = [](const CsvCell &field) { return field.text.empty(); };
  do {
    line += countLines(
        std::string_view(buffer).substr(rowStart, rowEnd - rowStart));
    rowStart = rowEnd;
    while (!splitRow())
      if (!refill())
        return false;
  } while (std::ranges::all_of(row, isEmpty));
  hasHeader = true;
  return true;
}

bool CsvStream::splitRow() {
  row.clear();
  if (rowStart == buffer.size())
    return false;
  size_t end;
  if (startsComment(std::string_view(buffer).substr(rowStart), ' ')) {
    end = std::min(buffer.find_first_of("\r\n", rowStart), buffer.size());
  } else {
    if (hasHeader)
      scanRow(buffer, rowStart, delimiter, row);
    else
      splitHeader();
    end = row.back().end;
  }
  // One byte more tells CR from CRLF.
  if ((end + 1 >= buffer.size() && !atEnd) || !checkQuotes())
    return false;
  size_t lineEndBytes = buffer.compare(end, 2, "\r\n") == 0 ? 2 : 1;
  rowEnd = std::min(end + lineEndBytes, buffer.size());
  return true;
}

/// The offset of the first `,`, `;`, tab or line end from `at` that is outside
/// quotes. A comma within brackets, as in `m[1,2]`, does not count.
static size_t findFirstDelimiter(std::string_view text, size_t at) {
  size_t start = at;
  for (bool inBrackets = false; at < text.size(); ++at) {
    char byte = text[at];
    if (isLineEnd(byte) || byte == ';' || byte == '\t' ||
        (byte == ',' && !inBrackets))
      return at;
    if (byte == '"' && (at == start || text[at - 1] == ' '))
      at = std::min(findClosingQuote(text, at), text.size());
    inBrackets = byte == '[' || (inBrackets && byte != ']');
  }
  return text.size();
}

/// One heading may hold spaces, so they part headings only where R's quotes or
/// one of our own names shows it.
static bool areSpacedHeadings(const std::vector<CsvCell> &cells) {
  return std::ranges::any_of(cells, [](const CsvCell &cell) {
    return cell.isQuoted() || isReservedName(cell.text);
  });
}

void CsvStream::splitHeader() {
  size_t first = findFirstDelimiter(buffer, rowStart);
  bool hasDelimiter = first < buffer.size() && !isLineEnd(buffer[first]);
  if (!hasDelimiter) {
    scanRow(buffer, rowStart, delimiter = ' ', row);
    if (row.size() > 1 && areSpacedHeadings(row))
      return;
    row.clear();
  }
  delimiter = hasDelimiter ? buffer[first] : ',';
  row.push_back(scanCell(std::string_view(buffer).substr(0, first), rowStart,
                         noDelimiter));
  if (hasDelimiter)
    scanRow(buffer, first + 1, delimiter, row);
}

bool CsvStream::checkQuotes() const {
  for (const CsvCell &cell : row) {
    if (cell.quoting == CsvCell::Quoting::None || cell.isQuoted())
      continue;
    size_t opening = cell.text.data() - buffer.data();
    if (cell.quoting == CsvCell::Quoting::Partial)
      throw Error(placeAt(buffer.find_first_not_of(
                      ' ', findClosingQuote(buffer, opening) + 1)),
                  "text follows the closing quote of a cell");
    if (atEnd)
      throw Error(placeAt(opening), "this quote is never closed");
    return false;
  }
  return true;
}

Place CsvStream::placeOf(size_t field) const {
  return placeAt(row[field].text.data() - buffer.data() -
                 row[field].isQuoted());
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
