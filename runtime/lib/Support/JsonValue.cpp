#include "ppl/Runtime/Support/JsonValue.h"

#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <rapidjson/reader.h>

#include <algorithm>
#include <utility>

namespace ppl::runtime {

// NOLINTBEGIN(readability-identifier-naming): RapidJSON's names.
struct JsonValue::Builder
    : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
  bool Null() { return add({}); }
  bool Bool(bool flag) { return add(flag); }
  bool Int(int integer) { return Int64(integer); }
  bool Uint(unsigned integer) { return Int64(integer); }
  bool Int64(int64_t integer) { return add(integer); }
  bool Uint64(uint64_t integer) {
    return integer <= INT64_MAX ? Int64(static_cast<int64_t>(integer))
                                : Double(static_cast<double>(integer));
  }
  bool Double(double real) { return add(real); }
  bool String(const char *text, size_t size, bool) {
    return add(std::string(text, size));
  }
  bool Key(const char *text, size_t size, bool) {
    key.assign(text, size);
    return true;
  }
  bool StartObject() { return StartArray(); }
  bool EndObject(size_t size) { return EndArray(size); }
  bool StartArray() {
    add({});
    open.push_back(&open.back()->children.back());
    return true;
  }
  bool EndArray(size_t) {
    open.pop_back();
    return true;
  }

  bool add(decltype(JsonValue::scalar) scalar) {
    JsonValue &value = open.back()->children.emplace_back();
    value.fieldName = std::exchange(key, {});
    value.scalar = std::move(scalar);
    return true;
  }

  /// Its one child is the whole value.
  JsonValue holder;
  /// The arrays and objects that have begun and not ended.
  std::vector<JsonValue *> open{&holder};
  std::string key;
};
// NOLINTEND(readability-identifier-naming)

std::optional<JsonValue> JsonValue::parse(const char *text) {
  Builder builder;
  rapidjson::StringStream stream(text);
  if (rapidjson::Reader()
          .Parse<rapidjson::kParseFullPrecisionFlag>(stream, builder)
          .IsError())
    return std::nullopt;
  return std::move(builder.holder.children[0]);
}

[[noreturn]] static void failToFind(const JsonValue &value,
                                    std::string_view wanted) {
  throw Error(
      concat("expected ", wanted, " in the JSON",
             value.key().empty() ? "" : " field '" + value.key() + "'"));
}

const std::string &JsonValue::asText() const {
  if (!isText())
    failToFind(*this, "a string");
  return std::get<std::string>(scalar);
}

int64_t JsonValue::asInt() const {
  if (!std::holds_alternative<int64_t>(scalar))
    failToFind(*this, "an integer");
  return std::get<int64_t>(scalar);
}

double JsonValue::asReal() const {
  return std::holds_alternative<double>(scalar) ? std::get<double>(scalar)
                                                : static_cast<double>(asInt());
}

bool JsonValue::asBool() const {
  if (!std::holds_alternative<bool>(scalar))
    failToFind(*this, "true or false");
  return std::get<bool>(scalar);
}

const JsonValue &JsonValue::operator[](size_t index) const {
  if (index >= size())
    failToFind(*this, concat("at least ", index + 1, " elements"));
  return children[index];
}

bool JsonValue::contains(std::string_view field) const {
  return std::ranges::find(children, field, &JsonValue::fieldName) != end();
}

const JsonValue &JsonValue::operator[](std::string_view field) const {
  auto found = std::ranges::find(children, field, &JsonValue::fieldName);
  if (found == end())
    failToFind(*this, concat("'", field, "'"));
  return *found;
}

} // namespace ppl::runtime
