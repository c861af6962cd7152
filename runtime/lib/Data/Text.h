// Small operations on UTF-8 text, and places in it.

#ifndef PPL_RUNTIME_LIB_DATA_TEXT_H
#define PPL_RUNTIME_LIB_DATA_TEXT_H

#include "ppl/Runtime/Support/Error.h"

#include <string>
#include <string_view>

namespace ppl::runtime {

inline bool isDigit(char c) { return c >= '0' && c <= '9'; }

void appendUtf8(std::string &text, char32_t letter);

/// Joins each letter with its combining accents, as Unicode's form NFC does,
/// for the alphabets of Europe and Vietnam.
std::string composeAccents(std::string text);

/// The bytes of the space, tab, no-break, thin or zero-width space that `text`
/// starts with, or 0.
size_t leadingSpaceSize(std::string_view text);

std::string_view trimSpaces(std::string_view text);

/// Whether `text` is one of the lower-case `words`, in any letter case.
bool isOneOf(std::string_view text,
             std::initializer_list<std::string_view> words);

/// A name without its letter case and the marks between its words.
std::string foldName(std::string_view name);

/// A user's text cut short, and with no control characters, for a message.
std::string excerpt(std::string_view text);

/// The excerpt in single quotes.
std::string quote(std::string_view text);

/// Finds places by offset. Asking in rising order takes linear time in all.
class Locator {
public:
  Locator(std::string_view text, std::string fileName)
      : text(text), fileName(std::move(fileName)) {}

  Place at(size_t offset);

private:
  std::string_view text;
  std::string fileName;
  size_t scanned = 0;
  size_t lineStart = 0;
  int64_t line = 1;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DATA_TEXT_H
