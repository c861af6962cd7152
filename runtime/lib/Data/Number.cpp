#include "Number.h"

#include "Text.h"

#include <algorithm>
#include <cmath>
#include <fast_float/fast_float.h>
#include <limits>

namespace ppl::runtime {

Number Number::fromInt(int64_t value) {
  return {Kind::Int, value, static_cast<double>(value)};
}

Number Number::fromReal(double value) {
  if (!std::isfinite(value) || value != std::trunc(value))
    return {Kind::NotWhole, 0, value};
  if (value < -0x1p63 || value >= 0x1p63)
    return {Kind::LargeWhole, 0, value};
  return {Kind::Int, static_cast<int64_t>(value), value};
}

size_t signSize(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+'))
    return 1;
  return text.starts_with("\u2212") || text.starts_with("\u2013") ? 3 : 0;
}

static int64_t readExponent(std::string_view text) {
  constexpr int64_t beyondAnyFile = int64_t{1} << 40;
  int64_t exponent = 0;
  for (char digit : text.substr(signSize(text)))
    exponent = std::min(exponent * 10 + (digit - '0'), beyondAnyFile);
  return text.starts_with('-') ? -exponent : exponent;
}

/// Tells from its digits whether a valid unsigned decimal is an int. Its
/// nearest real cannot: that loses fractions and bits past the 53rd.
static Number classifyDecimal(std::string_view text, double real) {
  size_t mark = std::min(text.find_first_of("eE"), text.size());
  std::string_view digits = text.substr(0, mark);
  auto wholeDigits =
      static_cast<int64_t>(std::min(digits.find('.'), digits.size()));
  if (mark < text.size())
    wholeDigits += readExponent(text.substr(mark + 1));

  uint64_t size = 0;
  bool overflows = false;
  auto appendDigit = [&](unsigned digit) {
    overflows |= __builtin_mul_overflow(size, 10, &size);
    overflows |= __builtin_add_overflow(size, digit, &size);
  };
  for (char digit : digits) {
    if (digit == '.')
      continue;
    if (wholeDigits-- > 0)
      appendDigit(digit - '0');
    else if (digit != '0')
      return {Number::Kind::NotWhole, 0, real};
  }
  for (; wholeDigits > 0 && size != 0 && !overflows; --wholeDigits)
    appendDigit(0);

  bool isNegative = std::signbit(real);
  if (overflows || size > uint64_t{INT64_MAX} + isNegative)
    return {Number::Kind::LargeWhole, 0, real};
  return {Number::Kind::Int, static_cast<int64_t>(isNegative ? 0 - size : size),
          real};
}

static std::optional<Number> parseDecimal(std::string_view text, double sign) {
  double size = 0;
  const char *end = text.data() + text.size();
  auto result = fast_float::from_chars(text.data(), end, size);
  if (result.ec == std::errc::invalid_argument || result.ptr != end) {
    // Typesetting puts its minus in the exponent too.
    size_t minus = text.find("\u2212");
    if (minus == text.npos || text.rfind("\u2212") != minus)
      return std::nullopt;
    return parseDecimal(std::string(text).replace(minus, 3, "-"), sign);
  }
  if (std::isinf(size))
    return Number{Number::Kind::Overflow, 0, sign * size};
  if (size != std::trunc(size))
    return Number{Number::Kind::NotWhole, 0, sign * size};
  return classifyDecimal(text, sign * size);
}

std::optional<Number> parseNumber(std::string_view text) {
  using Limits = std::numeric_limits<double>;
  std::string_view body = text.substr(signSize(text));
  if (body.empty())
    return std::nullopt;
  double sign = body.size() == text.size() || text[0] == '+' ? 1 : -1;
  if (isDigit(body[0]) || body[0] == '.')
    return parseDecimal(body, sign);
  if (isOneOf(body, {"inf", "infinity", "\u221E"}))
    return Number::fromReal(sign * Limits::infinity());
  if (isOneOf(body, {"nan"}))
    return Number::fromReal(Limits::quiet_NaN());
  if (isOneOf(text, {"true", "false"}))
    return Number::fromInt(isOneOf(text, {"true"}));
  return std::nullopt;
}

bool isMissingMark(std::string_view text) {
  return isOneOf(text, {"", "na", "n/a", "#n/a", "<na>", "null", "none",
                        "missing", ".", "-", "?"});
}

} // namespace ppl::runtime
