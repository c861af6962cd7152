#include "DecimalMark.h"

#include "Text.h"

namespace ppl::runtime {

static size_t countDigits(std::string_view text) {
  size_t count = 0;
  while (count < text.size() && isDigit(text[count]))
    ++count;
  return count;
}

static size_t groupMarkSize(std::string_view text, char otherMark) {
  if (text.starts_with(otherMark) || text.starts_with('\''))
    return 1;
  if (text.starts_with("\u2019"))
    return 3;
  return text.starts_with('\t') ? 0 : leadingSpaceSize(text);
}

std::optional<Number> parseLocalNumber(std::string_view text, char mark) {
  if (mark == '.')
    if (std::optional<Number> number = parseNumber(text))
      return number;
  char otherMark = mark == '.' ? ',' : '.';
  size_t sign = signSize(text);
  size_t leading = countDigits(text.substr(sign));
  std::string plain(text.substr(0, sign + leading));
  std::string_view rest = text.substr(plain.size());

  if (leading >= 1 && leading <= 3 && text[sign] != '0') {
    std::string_view groupMark = rest.substr(0, groupMarkSize(rest, otherMark));
    while (!groupMark.empty() && rest.starts_with(groupMark) &&
           countDigits(rest.substr(groupMark.size())) == 3) {
      plain += rest.substr(groupMark.size(), 3);
      rest.remove_prefix(groupMark.size() + 3);
    }
    // Nobody groups the digits before an exponent: 1.234e5 has a point.
    if (rest.size() + plain.size() < text.size() &&
        rest.find_first_of("eE") != rest.npos)
      return std::nullopt;
  }
  if (rest.find(otherMark) != rest.npos)
    return std::nullopt;
  if (rest.starts_with(mark)) {
    plain += '.';
    rest.remove_prefix(1);
  }
  return parseNumber(plain += rest);
}

bool isLocalNumber(std::string_view text) {
  return parseLocalNumber(text, '.') || parseLocalNumber(text, ',');
}

void MarkEvidence::add(std::string_view text) {
  bool hasComma = text.find(',') != text.npos;
  if (!hasComma && text.find('.') == text.npos)
    return;
  bool fitsComma = parseLocalNumber(text, ',').has_value();
  if (!fitsComma && !point.empty())
    return;
  bool fitsPoint = parseLocalNumber(text, '.').has_value();
  if (!fitsPoint && !fitsComma)
    return;
  std::string_view &first = !fitsComma ? point : !fitsPoint ? comma : ambiguous;
  if (first.empty())
    first = text;
}

std::optional<char> inferMark(std::string_view cell, const MarkEvidence &table,
                              char delimiter) {
  // Semicolons are what programs write where the comma is the decimal mark.
  char usual = delimiter == ';' ? ',' : '.';
  char written = cell.find(',') != cell.npos ? ',' : '.';
  auto isShown = [&](char mark) {
    return !(mark == '.' ? table.point : table.comma).empty();
  };
  bool showsWritten = isShown(written);
  bool showsOther = isShown(written == '.' ? ',' : '.');
  if (written == usual)
    return showsWritten || !showsOther ? std::optional(usual) : std::nullopt;
  if (showsWritten == showsOther)
    return std::nullopt;
  return showsWritten ? written : usual;
}

} // namespace ppl::runtime
