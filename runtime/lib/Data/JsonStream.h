// Feeding RapidJSON the JSON that R, Python and people write.

#ifndef PPL_RUNTIME_LIB_DATA_JSONSTREAM_H
#define PPL_RUNTIME_LIB_DATA_JSONSTREAM_H

#include "Text.h"

#include <algorithm>
#include <string_view>

namespace ppl::runtime {

/// A RapidJSON input stream that drops blanks and comments, and shows every
/// bare token as `0`. RapidJSON then checks structure and decodes strings, and
/// we read the token as written: it would refuse a whole file for one `-inf`,
/// `NA` or `1e999`, and round large ints.
class JsonStream {
public:
  using Ch = char;

  JsonStream(std::string_view text, size_t offset) : text(text) {
    startToken(offset);
  }

  /// Where the token that was taken last starts.
  size_t tokenOffset() const { return takenOffset; }
  /// That token, if it was bare.
  std::string_view bareToken() const {
    return text.substr(takenOffset, takenEnd - takenOffset);
  }

  // NOLINTBEGIN(readability-identifier-naming): RapidJSON's names.
  char Peek() const { return current; }
  size_t Tell() const { return position; }
  char Take() {
    char taken = current;
    if (!isInString) {
      takenOffset = position;
      takenEnd = next;
    }
    if (taken == '"' && !isEscaped)
      isInString = !isInString;
    isEscaped = isInString && taken == '\\' && !isEscaped;
    if (isInString)
      moveTo(next);
    else
      startToken(next);
    return taken;
  }

  /// Room for the string whose opening quote was just taken. Decoding never
  /// makes one longer.
  char *PutBegin() {
    size_t end = position;
    while (end < text.size() && text[end] != '"')
      end += text[end] == '\\' ? 2 : 1;
    decoded.resize(end - position + 1);
    decodedSize = 0;
    return decoded.data();
  }
  void Put(char c) { decoded[decodedSize++] = c; }
  size_t PutEnd(char *) const { return decodedSize; }
  // NOLINTEND(readability-identifier-naming)

private:
  static bool endsBareToken(char c) {
    return c == ',' || c == ']' || c == '}' || c == '[' || c == '{' ||
           c == ':' || c == '"' || c == '/' || c == ' ' || c == '\t' ||
           c == '\n' || c == '\0';
  }

  void moveTo(size_t offset) {
    position = std::min(offset, text.size());
    current = position < text.size() ? text[position] : '\0';
    next = position + 1;
  }

  size_t blankSize(std::string_view rest) const {
    if (rest.starts_with('\n'))
      return 1;
    if (rest.starts_with("//"))
      return std::min(rest.find('\n'), rest.size());
    if (rest.starts_with("/*")) {
      size_t end = rest.find("*/", 2);
      return end == rest.npos ? 0 : end + 2;
    }
    return leadingSpaceSize(rest);
  }

  void startToken(size_t offset) {
    moveTo(offset);
    while (size_t size = blankSize(text.substr(position)))
      moveTo(position + size);
    if (endsBareToken(current))
      return;
    current = '0';
    while (next < text.size() && !endsBareToken(text[next]))
      ++next;
  }

  std::string_view text;
  std::string decoded;
  size_t decodedSize = 0;
  size_t position = 0;
  size_t next = 0;
  size_t takenOffset = 0;
  size_t takenEnd = 0;
  char current = '\0';
  bool isInString = false;
  bool isEscaped = false;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DATA_JSONSTREAM_H
