// A tree of JSON that a program wrote, such as a model's description.

#ifndef PPL_RUNTIME_SUPPORT_JSONVALUE_H
#define PPL_RUNTIME_SUPPORT_JSONVALUE_H

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace ppl::runtime {

/// Users' files go through `DataSet`, which is lenient and names places. Here,
/// asking for a field or a type that a value lacks throws a plain Error.
///
/// RapidJSON's own tree does not compile with Clang 19 and later, in the
/// version that Debian 12 has.
class JsonValue {
public:
  /// Gives nothing if the text is not JSON.
  static std::optional<JsonValue> parse(const char *text);

  bool isText() const { return std::holds_alternative<std::string>(scalar); }
  const std::string &asText() const;
  int64_t asInt() const;
  /// Also of an int.
  double asReal() const;
  bool asBool() const;

  /// The elements of an array, or the values of an object's fields.
  auto begin() const { return children.begin(); }
  auto end() const { return children.end(); }
  size_t size() const { return children.size(); }
  const JsonValue &operator[](size_t index) const;

  bool contains(std::string_view field) const;
  const JsonValue &operator[](std::string_view field) const;
  /// The name of the field that this is the value of.
  const std::string &key() const { return fieldName; }

private:
  struct Builder;

  std::string fieldName;
  std::variant<std::monostate, bool, int64_t, double, std::string> scalar;
  std::vector<JsonValue> children;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_JSONVALUE_H
