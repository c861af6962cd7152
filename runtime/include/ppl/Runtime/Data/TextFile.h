// Reading a user's text file, whatever program saved it.

#ifndef PPL_RUNTIME_DATA_TEXTFILE_H
#define PPL_RUNTIME_DATA_TEXTFILE_H

#include <cstddef>
#include <string>

namespace ppl::runtime {

/// The largest data file. Decoded, its offsets still fit in 32 bits.
constexpr size_t maxDataFileBytes = size_t{1} << 30;

/// The name of a file in messages: `<stdin>` for `-`.
std::string displayName(const std::string &path);

/// The text of a file or a pipe, as `decodeText` gives it; `-` is standard
/// input. Throws if it is unreadable, not text, or larger than `maxBytes`.
std::string readTextFile(const std::string &path, size_t maxBytes);

/// Turns UTF-8, UTF-16, UTF-32 or Windows-1252 into valid UTF-8 with LF line
/// ends, no byte-order mark and no NUL. Throws if the bytes are not text.
std::string decodeText(std::string bytes, const std::string &fileName);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DATA_TEXTFILE_H
