// Splits a CSV file into rows, holding only one at a time in memory.

#ifndef PPL_RUNTIME_LIB_DRAWS_CSVSTREAM_H
#define PPL_RUNTIME_LIB_DRAWS_CSVSTREAM_H

#include "ppl/Runtime/Data/Csv.h"
#include "ppl/Runtime/Support/Error.h"

#include <cstdio>
#include <memory>
#include <string_view>

namespace ppl::runtime {

/// Takes `,`, `;` or tab as the separator, whichever the first row has first,
/// and failing those, spaces. Skips empty rows and comments.
class CsvStream {
public:
  explicit CsvStream(const std::string &path);

  /// Before the first row: passes over a title or a `sep=;` line, if one of the
  /// first few lines holds `heading`.
  void skipToLineWith(std::string_view heading);
  /// False at the end. The fields last until the next call.
  bool nextRow();
  const std::vector<CsvCell> &fields() const { return row; }
  char separator() const { return delimiter; }

  const std::string &fileName() const { return name; }
  /// Of a field of the current row.
  Place placeOf(size_t field) const;

private:
  bool refill();
  void decodeWideText();
  /// False when the buffer ends before the row does.
  bool splitRow();
  void splitHeader();
  /// False if a quote may close in the part that is not yet read.
  bool checkQuotes() const;
  Place placeAt(size_t offset) const;

  std::string name;
  std::unique_ptr<FILE, int (*)(FILE *)> file;
  std::string buffer;
  bool atEnd = false;
  size_t rowStart = 0, rowEnd = 0;
  int64_t line = 1;
  bool hasHeader = false;
  char delimiter = ',';
  std::vector<CsvCell> row;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_CSVSTREAM_H
