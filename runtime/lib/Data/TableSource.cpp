// Data from a CSV or TSV file: one array a column.

#include "DataSource.h"
#include "DecimalMark.h"
#include "TableLayout.h"
#include "Text.h"
#include "ValueBuilder.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {
namespace {

class TableSource : public DataSource {
public:
  TableSource(std::string contents, const std::string &fileName)
      : DataSource(fileName), text(std::move(contents)),
        grid(splitTable(text, fileName)), headers(findHeaders(grid)) {}

  std::vector<Match> find(const std::string &name) const override;
  std::vector<std::string> names() const override;
  Place placeOf(size_t entry) const override {
    return placeOf(headerOf(entry).row, columnOf(entry));
  }
  Value read(size_t entry, const std::string &name,
             ValueType type) const override;

private:
  using Rows = std::vector<uint32_t>;

  // An entry numbers a column under one of the possible headers.
  const Header &headerOf(size_t entry) const {
    return headers[entry % headers.size()];
  }
  size_t columnOf(size_t entry) const { return entry / headers.size(); }

  Place placeOf(size_t row, size_t column) const {
    return Locator(text, origin).at(grid.offset(row, column));
  }
  Place placeOf(std::string_view cell) const {
    return Locator(text, origin).at(cell.data() - text.data());
  }

  Rows findDataRows(const Header &header) const;
  void rejectTotalsRow(const Rows &rows) const;
  char findDecimalMark(const Rows &rows, size_t column,
                       const std::string &name) const;
  const MarkEvidence &evidenceOfTable(const Rows &rows) const;

  std::string text;
  Grid grid;
  std::vector<Header> headers;
  mutable std::optional<MarkEvidence> tableEvidence;
};

} // namespace

std::vector<DataSource::Match>
TableSource::find(const std::string &name) const {
  std::string folded = foldName(name);
  std::vector<Match> matches;
  // The highest header wins, so that no row of a column is passed over.
  for (size_t h = 0; h < headers.size() && matches.empty(); ++h) {
    const Header &header = headers[h];
    for (size_t column = 0; column < header.names.size(); ++column) {
      const std::string &heading = header.names[column];
      bool isExact = heading == name;
      if (isExact || (!folded.empty() && foldName(heading) == folded))
        matches.push_back({column * headers.size() + h, isExact});
    }
  }
  return matches;
}

std::vector<std::string> TableSource::names() const {
  std::vector<std::string> headings;
  for (const Header &header : headers)
    if (header.isLikeliest || &header == &headers[0] || header.row == 1)
      for (const std::string &heading : header.names)
        if (!heading.empty())
          headings.push_back(heading);
  return headings;
}

/// A row with a cell too many or too few has shifted its values, whichever
/// column is read, so that is a fault of every column.
TableSource::Rows TableSource::findDataRows(const Header &header) const {
  size_t fullWidth = header.unnamedLead + grid.width(header.row);
  size_t namedWidth = header.unnamedLead + grid.filledWidth(header.row);
  Rows rows;
  rows.reserve(grid.rowCount() - header.row);
  for (size_t row = header.row + 1; row < grid.rowCount(); ++row) {
    if (isCommentRow(grid, row))
      continue;
    size_t width = grid.width(row);
    if (width != fullWidth &&
        (width < namedWidth || grid.filledWidth(row) > namedWidth))
      throw Error(Diagnostic{
          placeOf(row, std::min(width - 1, namedWidth)),
          concat("row ", rows.size() + 1, " has ", width,
                 width == 1 ? " cell" : " cells", ", but the header has ",
                 fullWidth,
                 width < namedWidth
                     ? "; a value is missing, or this line is not data"
                     : "; name every column, and quote a cell that holds the "
                       "delimiter"),
          {{placeOf(header.row, 0), "the header is here"}}});
    if (fullWidth == 1 && !rows.empty() && grid.followsBlankRow(row))
      throw Error(placeOf(row, 0),
                  concat("row ", rows.size() + 1, " of ",
                         quote(header.names[0]),
                         ", above this line, is blank; in a table of one "
                         "column that may be a missing value, so fill it in "
                         "or delete it"));
    rows.push_back(row);
  }
  return rows;
}

/// A spreadsheet's totals would pass for one more, very large, observation.
void TableSource::rejectTotalsRow(const Rows &rows) const {
  if (rows.size() < 2)
    return;
  size_t column = 0;
  while (column + 1 < grid.width(rows.back()) &&
         grid.cell(rows.back(), column).text.empty())
    ++column;
  std::string_view label = grid.cell(rows.back(), column).text;
  if (!isOneOf(label, {"total", "total:", "totals", "grand total", "sum",
                       "summe", "gesamt"}))
    return;
  bool isCategory = std::any_of(rows.begin(), rows.end() - 1, [&](size_t row) {
    return column < grid.width(row) && grid.cell(row, column).text == label;
  });
  if (!isCategory)
    throw Error(placeOf(label),
                concat("row ", rows.size(), " is labelled ", quote(label),
                       ", so it may hold totals and not data; delete it or "
                       "change the label"));
}

const MarkEvidence &TableSource::evidenceOfTable(const Rows &rows) const {
  if (!tableEvidence) {
    tableEvidence.emplace();
    for (size_t row : rows)
      for (size_t column = 0; column < grid.width(row); ++column)
        tableEvidence->add(trimSpaces(grid.cell(row, column).text));
  }
  return *tableEvidence;
}

char TableSource::findDecimalMark(const Rows &rows, size_t column,
                                  const std::string &name) const {
  MarkEvidence own;
  for (size_t row : rows)
    own.add(trimSpaces(grid.cell(row, column).text));
  if (!own.point.empty() && !own.comma.empty())
    throw Error(Diagnostic{
        placeOf(own.comma),
        concat(quote(name), " is ambiguous: it mixes a decimal comma, in ",
               excerpt(own.comma), ", with a decimal point"),
        {{placeOf(own.point), concat(excerpt(own.point), " has the point")}}});
  if (!own.comma.empty())
    return ',';
  if (!own.point.empty() || own.ambiguous.empty())
    return '.';
  if (std::optional<char> mark =
          inferMark(own.ambiguous, evidenceOfTable(rows), grid.delimiter()))
    return *mark;
  throw Error(
      placeOf(own.ambiguous),
      concat(excerpt(own.ambiguous), " in ", quote(name), " is ambiguous: ",
             formatReal(parseLocalNumber(own.ambiguous, '.')->real), " or ",
             formatReal(parseLocalNumber(own.ambiguous, ',')->real),
             "; remove thousands separators, or if it is a decimal, write it "
             "as ",
             excerpt(own.ambiguous), "0"));
}

static void addCell(ValueBuilder &builder, Cell cell, char decimalMark) {
  if (builder.wantsStrings()) {
    // R quotes the text "NA", and leaves a missing value bare.
    bool isMissingWord = cell.text == "NA" || cell.text == "#N/A" ||
                         cell.text == "null" || cell.text == "NULL";
    if (cell.text.empty() || (isMissingWord && !cell.isQuoted))
      builder.failAsMissing(cell.text);
    return builder.addString(cell.unescaped());
  }
  std::string_view written = trimSpaces(cell.text);
  if (std::optional<Number> number = parseLocalNumber(written, decimalMark))
    return builder.addNumber(*number, written);
  if (isMissingMark(written))
    builder.failAsMissing(written);
  builder.fail(concat("is ", quote(written), ", which is not a number"));
}

Value TableSource::read(size_t entry, const std::string &name,
                        ValueType type) const {
  const Header &header = headerOf(entry);
  size_t column = header.unnamedLead + columnOf(entry);
  if (type.rank > 1)
    throw Error(placeOf(entry),
                concat(quote(name),
                       " is a column, of 1 dimension, but the type ",
                       typeName(type), " needs ", type.rank,
                       " dimensions; give it as JSON"));
  Rows rows = findDataRows(header);
  rejectTotalsRow(rows);
  if (type.rank == 0 && rows.size() != 1)
    throw Error(placeOf(entry),
                concat(quote(name), " is a column of ", rows.size(),
                       " rows, but the type ", typeName(type),
                       " needs a single value; give it with --set ", name,
                       "=VALUE"));

  ValueBuilder builder(name, type, "row");
  char mark =
      builder.wantsStrings() ? '.' : findDecimalMark(rows, column, name);
  builder.reserve(rows.size());
  builder.openArray();
  for (size_t row : rows) {
    try {
      addCell(builder, grid.cell(row, column), mark);
    } catch (Error &error) {
      error.diagnostic.place = placeOf(row, column);
      throw;
    }
  }
  builder.closeArray();
  return builder.finish();
}

std::unique_ptr<DataSource> makeTableSource(std::string text,
                                            const std::string &fileName) {
  return std::make_unique<TableSource>(std::move(text), fileName);
}

} // namespace ppl::runtime
