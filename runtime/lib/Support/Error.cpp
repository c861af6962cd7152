#include "ppl/Runtime/Support/Error.h"

#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

/// Blanks that reach the column, whatever tabs and letters come before it.
static std::string caretIndent(const Place &place) {
  std::string indent;
  for (char byte : place.sourceLine.substr(0, place.column - 1)) {
    bool continuesLetter = (byte & 0xC0) == 0x80;
    if (!continuesLetter)
      indent += byte == '\t' ? '\t' : ' ';
  }
  return indent;
}

static std::string renderMessage(const Place &place, const char *severity,
                                 const std::string &message) {
  std::string text = place.file;
  if (place.line > 0)
    text += concat(":", place.line);
  if (place.line > 0 && place.column > 0)
    text += concat(":", place.column);
  text += concat(text.empty() ? "" : ": ", severity, ": ", message, "\n");
  if (!place.sourceLine.empty() && place.column > 0)
    text += concat(place.sourceLine, "\n", caretIndent(place), "^\n");
  return text;
}

/// A message quotes users' text, which must not drive the terminal. One letter
/// stands for each control, so that the caret stays under its column.
static std::string withoutControls(std::string_view text) {
  std::string shown;
  for (char byte : text) {
    bool isControl = static_cast<unsigned char>(byte) < ' ' || byte == '\x7F';
    if (isControl && byte != '\n' && byte != '\t')
      shown += "\uFFFD";
    else
      shown += byte;
  }
  return shown;
}

std::string Diagnostic::render(const char *severity) const {
  std::string text = renderMessage(place, severity, message);
  for (const Note &note : notes)
    text += renderMessage(note.place, "note", note.message);
  return withoutControls(text);
}

Diagnostic describeException() {
  try {
    throw;
  } catch (const Error &error) {
    return error.diagnostic;
  } catch (const std::bad_alloc &) {
    return {{},
            "out of memory",
            {{{},
              "each chain or particle holds the model's arrays and sites; look "
              "for one that is too large or a loop that never ends, or try "
              "fewer --chains or --particles"}}};
  } catch (const std::exception &error) {
    return {{}, error.what()};
  }
}

} // namespace ppl::runtime
