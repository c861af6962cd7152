#include "Text.h"

#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {

void appendUtf8(std::string &text, char32_t letter) {
  constexpr unsigned char leads[] = {0x00, 0xC0, 0xE0, 0xF0};
  int extra = (letter >= 0x80) + (letter >= 0x800) + (letter >= 0x10000);
  text += static_cast<char>(leads[extra] | letter >> (6 * extra));
  while (extra-- > 0)
    text += static_cast<char>(0x80 | (letter >> (6 * extra) & 0x3F));
}

static bool continuesLetter(char byte) { return (byte & 0xC0) == 0x80; }

static bool isControl(char byte) {
  return (static_cast<unsigned char>(byte) < ' ' && byte != '\t') ||
         byte == '\x7F';
}

static char toLower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

size_t leadingSpaceSize(std::string_view text) {
  if (text.empty())
    return 0;
  if (static_cast<unsigned char>(text[0]) < 0x80)
    return text[0] == ' ' || text[0] == '\t';
  for (std::string_view space :
       {"\u00A0", "\u2007", "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"})
    if (text.starts_with(space))
      return space.size();
  return 0;
}

std::string_view trimSpaces(std::string_view text) {
  while (size_t size = leadingSpaceSize(text))
    text.remove_prefix(size);
  while (!text.empty()) {
    size_t last = text.size() - 1;
    while (last > 0 && continuesLetter(text[last]))
      --last;
    if (!leadingSpaceSize(text.substr(last)))
      break;
    text = text.substr(0, last);
  }
  return text;
}

bool isOneOf(std::string_view text,
             std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) {
    return std::ranges::equal(text, word, {}, toLower);
  });
}

/// Lower case for the Latin-1, Greek and Cyrillic letters of two bytes. The C
/// library would make the match depend on the locale.
static unsigned foldLetter(unsigned letter) {
  constexpr unsigned microSign = 0xB5, greekMu = 0x3BC, timesSign = 0xD7;
  if (letter == microSign)
    return greekMu;
  if ((letter >= 0xC0 && letter <= 0xDE && letter != timesSign) ||
      (letter >= 0x391 && letter <= 0x3AB) ||
      (letter >= 0x410 && letter <= 0x42F))
    return letter + 0x20;
  return letter >= 0x400 && letter <= 0x40F ? letter + 0x50 : letter;
}

std::string foldName(std::string_view name) {
  std::string folded;
  bool afterMark = false;
  while (!name.empty()) {
    char c = name[0];
    bool isInnerDash = c == '-' && !folded.empty() && name.size() > 1;
    size_t markSize = c == '_' || c == '.' || c == '\n' || isInnerDash
                          ? 1
                          : leadingSpaceSize(name);
    if (markSize) {
      name.remove_prefix(markSize);
      afterMark = true;
      continue;
    }
    // x_1_1 is not x_11.
    if (afterMark && isDigit(c) && !folded.empty() && isDigit(folded.back()))
      folded += '_';
    afterMark = false;
    if ((c & 0xE0) == 0xC0 && name.size() > 1) {
      unsigned letter = foldLetter((c & 0x1F) << 6 | (name[1] & 0x3F));
      folded += static_cast<char>(0xC0 | letter >> 6);
      folded += static_cast<char>(0x80 | (letter & 0x3F));
      name.remove_prefix(2);
    } else {
      folded += toLower(c);
      name.remove_prefix(1);
    }
  }
  return folded;
}

std::string excerpt(std::string_view text) {
  size_t size = std::min<size_t>(text.size(), 60);
  while (size > 0 && size < text.size() && continuesLetter(text[size]))
    --size;
  std::string shown(text.substr(0, size));
  std::ranges::replace_if(shown, isControl, '?');
  return size < text.size() ? shown + "..." : shown;
}

std::string quote(std::string_view text) {
  return concat("'", excerpt(text), "'");
}

Place Locator::at(size_t offset) {
  constexpr size_t longestShownLine = 160;
  offset = std::min(offset, text.size());
  if (offset < scanned) {
    scanned = lineStart = 0;
    line = 1;
  }
  for (; scanned < offset; ++scanned) {
    if (text[scanned] == '\n') {
      ++line;
      lineStart = scanned + 1;
    }
  }
  Place place{fileName, line, static_cast<int64_t>(offset - lineStart + 1), {}};
  std::string_view shown = text.substr(lineStart, longestShownLine + 1);
  shown = shown.substr(0, shown.find('\n'));
  if (shown.size() <= longestShownLine) {
    place.sourceLine = shown;
    std::ranges::replace_if(place.sourceLine, isControl, '?');
  }
  return place;
}

} // namespace ppl::runtime
