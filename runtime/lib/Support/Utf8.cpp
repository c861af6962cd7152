#include "ppl/Runtime/Support/Utf8.h"

#include <rapidjson/encodings.h>
#include <rapidjson/memorystream.h>

#include <algorithm>

namespace ppl::runtime {

void forEachLetter(
    std::string_view text,
    const std::function<void(unsigned, std::string_view)> &visit) {
  while (!text.empty()) {
    rapidjson::MemoryStream stream(text.data(), text.size());
    unsigned code = 0;
    bool isValid = rapidjson::UTF8<>::Decode(stream, &code);
    if (isValid)
      visit(code, text.substr(0, stream.Tell()));
    else
      visit(0xFFFD, "\uFFFD");
    text.remove_prefix(isValid ? stream.Tell() : 1);
  }
}

std::string toValidUtf8(std::string_view text) {
  if (std::ranges::all_of(text, [](char byte) { return (byte & 0x80) == 0; }))
    return std::string(text);
  std::string valid;
  forEachLetter(text,
                [&](unsigned, std::string_view bytes) { valid += bytes; });
  return valid;
}

size_t letterCount(std::string_view utf8) {
  return std::ranges::count_if(utf8,
                               [](char byte) { return (byte & 0xC0) != 0x80; });
}

} // namespace ppl::runtime
