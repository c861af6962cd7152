// Splits a CSV file into rows, holding only one at a time in memory.

#ifndef PPL_RUNTIME_LIB_DRAWS_CSVSTREAM_H
#define PPL_RUNTIME_LIB_DRAWS_CSVSTREAM_H

#include "ppl/Runtime/Support/Error.h"

#include <cstdio>
#include <memory>
#include <string_view>

namespace ppl::runtime {

struct CsvField {
  /// Without the quotes or spaces around it. Inner quotes are still doubled.
  std::string_view text;
  bool isQuoted = false;

  std::string unquoted() const;
};

/// Takes `,`, `;` or tab as the separator, whichever the first row has first.
/// Skips empty rows, and comments that begin with `#` and a space.
class CsvStream {
public:
  explicit CsvStream(const std::string &path);

  /// Before the first row: passes over a title or a `sep=;` line, if one of the
  /// first few lines holds `heading`.
  void skipToLineWith(std::string_view heading);
  /// False at the end. The fields last until the next call.
  bool nextRow();
  const std::vector<CsvField> &fields() const { return row; }
  char separator() const { return delimiter; }

  const std::string &fileName() const { return name; }
  /// Of a field of the current row.
  Place placeOf(size_t field) const;

private:
  bool refill();
  void decodeWideText();
  /// False when the buffer ends before the row does.
  bool splitRow();
  void splitField(size_t &at);
  size_t findClosingQuote(size_t opening) const;
  bool endsField(size_t at, bool inBrackets);
  Place placeAt(size_t offset) const;

  std::string name;
  std::unique_ptr<FILE, int (*)(FILE *)> file;
  std::string buffer;
  bool atEnd = false;
  size_t rowStart = 0, rowEnd = 0;
  int64_t line = 1;
  /// 0 until the first row shows it.
  char delimiter = 0;
  std::vector<CsvField> row;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DRAWS_CSVSTREAM_H
