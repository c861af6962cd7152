// Advice for those who write what another language has taught them.

#ifndef PPL_FRONTEND_HINTS_H
#define PPL_FRONTEND_HINTS_H

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace ppl::frontend {

/// The message for text that starts with another language's punctuation.
std::optional<std::string_view> foreignPunctuation(std::string_view text);

/// The message for a character that belongs in no token.
std::string strayCharacter(char32_t character);

/// The message for a statement that starts with another language's keyword.
std::optional<std::string_view> foreignKeyword(std::string_view word);

/// What follows "unknown name 'x'": "; did you mean 'y'?", advice or nothing.
std::string adviseOnVariable(std::string_view name,
                             std::span<const std::string> known);

/// The same for a function or a distribution.
std::string adviseOnCallee(std::string_view name,
                           std::span<const std::string> known);

} // namespace ppl::frontend

#endif // PPL_FRONTEND_HINTS_H
