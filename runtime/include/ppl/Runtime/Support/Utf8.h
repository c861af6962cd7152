// Text that may not be valid UTF-8.

#ifndef PPL_RUNTIME_SUPPORT_UTF8_H
#define PPL_RUNTIME_SUPPORT_UTF8_H

#include <functional>
#include <string>
#include <string_view>

namespace ppl::runtime {

/// Visits each code point with its bytes. A byte that is not UTF-8 is visited
/// as U+FFFD.
void forEachLetter(
    std::string_view text,
    const std::function<void(unsigned, std::string_view)> &visit);

/// Replaces the bytes that are not UTF-8 with U+FFFD.
std::string toValidUtf8(std::string_view text);

size_t letterCount(std::string_view utf8);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_UTF8_H
