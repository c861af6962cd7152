// Numbers as users' files write them.

#ifndef PPL_RUNTIME_LIB_DATA_NUMBER_H
#define PPL_RUNTIME_LIB_DATA_NUMBER_H

#include <cstdint>
#include <optional>
#include <string_view>

namespace ppl::runtime {

struct Number {
  enum class Kind : uint8_t {
    /// Exactly `integer`.
    Int,
    /// Whole, but outside 64 bits.
    LargeWhole,
    /// A fraction, an infinity or NaN.
    NotWhole,
    /// Finite as written, but outside the range of a real.
    Overflow,
  };

  Kind kind = Kind::NotWhole;
  int64_t integer = 0;
  /// The nearest real.
  double real = 0;

  static Number fromInt(int64_t value);
  static Number fromReal(double value);
};

/// Reads a decimal with a point, an infinity, NaN, true or false.
std::optional<Number> parseNumber(std::string_view text);

/// The size of the plus, minus or typographic minus that `text` starts with.
size_t signSize(std::string_view text);

/// Whether `text` is empty or a word for a missing value, such as NA.
bool isMissingMark(std::string_view text);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DATA_NUMBER_H
