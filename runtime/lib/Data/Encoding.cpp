// Turning the encodings that users' programs write into UTF-8.

#include "FileKind.h"
#include "Text.h"
#include "ppl/Runtime/Data/TextFile.h"

#include <algorithm>
#include <optional>

namespace ppl::runtime {

namespace {
/// UTF-16 or UTF-32.
struct WideEncoding {
  size_t unitSize;
  bool isBigEndian;

  char32_t unitAt(std::string_view bytes, size_t offset) const {
    char32_t unit = 0;
    for (size_t i = 0; i < unitSize; ++i)
      unit =
          unit << 8 | static_cast<unsigned char>(
                          bytes[offset + (isBigEndian ? i : unitSize - 1 - i)]);
    return unit;
  }
};
} // namespace

constexpr std::string_view utf8Mark = "\xEF\xBB\xBF";
constexpr size_t sniffedBytes = 4096;

/// Reports a fault at the end of what has been decoded so far.
[[noreturn]] static void failAfter(std::string_view decoded,
                                   const std::string &fileName,
                                   const char *message) {
  Place place = Locator(decoded, fileName).at(decoded.size());
  place.sourceLine.clear();
  throw Error(place, message);
}

/// Without a mark, wide text shows by its ASCII letters, whose other bytes are
/// zero: every model and table has many.
static std::optional<WideEncoding> detectWideEncoding(std::string_view bytes) {
  constexpr WideEncoding encodings[] = {
      {4, false}, {4, true}, {2, false}, {2, true}};
  bytes = bytes.substr(0, sniffedBytes);
  for (WideEncoding encoding : encodings)
    if (bytes.size() >= encoding.unitSize &&
        encoding.unitAt(bytes, 0) == 0xFEFF)
      return encoding;

  std::optional<WideEncoding> best;
  size_t mostAsciiBytes = bytes.size() / 4;
  for (WideEncoding encoding : encodings) {
    size_t asciiBytes = 0;
    for (size_t i = 0; i + encoding.unitSize <= bytes.size();
         i += encoding.unitSize) {
      char32_t unit = encoding.unitAt(bytes, i);
      asciiBytes += unit >= '\t' && unit < 0x7F ? encoding.unitSize : 0;
    }
    if (asciiBytes > mostAsciiBytes) {
      mostAsciiBytes = asciiBytes;
      best = encoding;
    }
  }
  return best;
}

static std::string decodeWide(std::string_view bytes, WideEncoding encoding,
                              const std::string &fileName) {
  const char *damaged = "the file is damaged or cut short: this is not valid "
                        "UTF-16 or UTF-32, as its start is";
  std::string text;
  text.reserve(bytes.size() / encoding.unitSize);
  size_t offset = 0;
  auto take = [&] {
    if (offset + encoding.unitSize > bytes.size())
      failAfter(text, fileName, damaged);
    offset += encoding.unitSize;
    return encoding.unitAt(bytes, offset - encoding.unitSize);
  };
  while (offset < bytes.size()) {
    char32_t letter = take();
    if (encoding.unitSize == 2 && letter >= 0xD800 && letter < 0xDC00) {
      char32_t low = take();
      if (low >= 0xDC00 && low < 0xE000)
        letter = 0x10000 + ((letter - 0xD800) << 10) + (low - 0xDC00);
    }
    if (letter > 0x10FFFF || (letter >= 0xD800 && letter < 0xE000))
      failAfter(text, fileName, damaged);
    appendUtf8(text, letter);
  }
  return text;
}

/// The bytes of the valid UTF-8 letter that `bytes` starts with, or 0.
static size_t utf8LetterSize(std::string_view bytes) {
  unsigned char lead = bytes[0];
  if (lead < 0x80)
    return 1;
  size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < size)
    return 0;
  char32_t letter = lead & (0x7F >> size);
  for (size_t i = 1; i < size; ++i) {
    if ((bytes[i] & 0xC0) != 0x80)
      return 0;
    letter = letter << 6 | (bytes[i] & 0x3F);
  }
  constexpr char32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  bool isValid = letter >= smallest[size] && letter <= 0x10FFFF &&
                 (letter < 0xD800 || letter >= 0xE000);
  return isValid ? size : 0;
}

/// The letter of a byte in Windows-1252, or 0 if text never holds that byte.
static char32_t windows1252Letter(unsigned char byte) {
  constexpr char16_t from0x80[] = {
      0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
      0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0,      0x017D, 0,
      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
      0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178};
  if (byte >= 0x80 && byte < 0xA0)
    return from0x80[byte - 0x80];
  return byte < '\t' ? 0 : byte;
}

/// Western words have few accented letters in a row, but Cyrillic, Greek and
/// East Asian code pages spell whole words with the same bytes.
static bool startsWithForeignWord(std::string_view bytes) {
  std::string_view word = bytes.substr(0, 4);
  auto isHigh = [](unsigned char byte) { return byte > 0xA0; };
  return word.size() == 4 && std::ranges::all_of(word, isHigh) &&
         word.find_first_not_of(word[0]) != word.npos;
}

static std::string decodeNarrow(std::string bytes,
                                const std::string &fileName) {
  std::string_view view = bytes;
  size_t longLetters = 0, strayBytes = 0;
  for (size_t i = 0; i < view.size();) {
    size_t size = utf8LetterSize(view.substr(i));
    longLetters += size > 1;
    strayBytes += size == 0;
    i += std::max<size_t>(size, 1);
  }
  if (strayBytes == 0)
    return bytes;

  // A UTF-8 file that was edited on Windows may hold both. In a file that is
  // all Windows-1252, a rare pair of letters is valid UTF-8 by chance.
  bool keepsUtf8 = longLetters >= strayBytes || view.starts_with(utf8Mark);
  std::string text;
  text.reserve(view.size() + 2 * strayBytes);
  for (size_t i = 0; i < view.size();) {
    if (size_t size = keepsUtf8 ? utf8LetterSize(view.substr(i)) : 0) {
      text += view.substr(i, size);
      i += size;
      continue;
    }
    char32_t letter = windows1252Letter(view[i]);
    if (!letter || startsWithForeignWord(view.substr(i)))
      failAfter(text, fileName,
                "the file is binary, or in an encoding other than UTF-8, "
                "UTF-16, UTF-32 and Windows-1252; save it as UTF-8");
    appendUtf8(text, letter);
    ++i;
  }
  return text;
}

static void normaliseLineEnds(std::string &text) {
  size_t size = text.find('\r');
  if (size == text.npos)
    return;
  for (size_t i = size; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[size++] = text[i];
      continue;
    }
    // Python's csv module ends lines in CR CR LF on Windows.
    std::string_view rest = std::string_view(text).substr(i + 1);
    if (!rest.starts_with('\n') && !rest.starts_with("\r\n"))
      text[size++] = '\n';
  }
  text.resize(size);
}

std::string decodeText(std::string bytes, const std::string &fileName) {
  rejectBinaryFile(bytes, fileName);
  std::optional<WideEncoding> wide = detectWideEncoding(bytes);
  std::string text = wide ? decodeWide(bytes, *wide, fileName)
                          : decodeNarrow(std::move(bytes), fileName);
  size_t marks = 0;
  while (text.compare(marks, utf8Mark.size(), utf8Mark) == 0)
    marks += utf8Mark.size();
  text.erase(0, marks);
  // The end-of-file mark of DOS, which `copy` still appends.
  if (text.ends_with('\x1A'))
    text.pop_back();
  normaliseLineEnds(text);
  if (size_t zero = text.find('\0'); zero != text.npos)
    failAfter(std::string_view(text).substr(0, zero), fileName,
              "the file is binary or damaged: it holds a zero byte");
  return composeAccents(std::move(text));
}

} // namespace ppl::runtime
