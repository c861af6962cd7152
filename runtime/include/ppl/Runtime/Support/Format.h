// Building messages.

#ifndef PPL_RUNTIME_SUPPORT_FORMAT_H
#define PPL_RUNTIME_SUPPORT_FORMAT_H

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

namespace ppl::runtime {

/// The shortest text that reads back as `value`.
std::string formatReal(double value);

/// Joins text and numbers.
template <typename... Parts>
std::string concat(const Parts &...parts) {
  std::string text;
  auto append = [&]<typename Part>(const Part &part) {
    if constexpr (std::is_floating_point_v<Part>)
      text += formatReal(part);
    else if constexpr (std::is_integral_v<Part> && !std::is_same_v<Part, char>)
      text += std::to_string(part);
    else
      text += part;
  };
  (append(parts), ...);
  return text;
}

/// The candidate that `name` is most likely a misspelling of, if any is close.
std::optional<std::string> nearestName(std::string_view name,
                                       std::span<const std::string> candidates);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_FORMAT_H
