#include "ppl/Runtime/Support/JsonWriter.h"

#include "ppl/Runtime/Support/Utf8.h"

#include <rapidjson/prettywriter.h>
#include <rapidjson/stringbuffer.h>

#include <cmath>

namespace ppl::runtime {

struct JsonWriter::State {
  /// RapidJSON's two writers have the same methods, but not as virtual ones.
  template <typename Write>
  void apply(Write write) {
    if (layout == Layout::Indented)
      write(indented);
    else
      write(oneLine);
  }

  Layout layout;
  rapidjson::StringBuffer buffer;
  rapidjson::Writer<rapidjson::StringBuffer> oneLine{buffer};
  rapidjson::PrettyWriter<rapidjson::StringBuffer> indented{buffer};
};

JsonWriter::JsonWriter(Layout layout) : state(std::make_unique<State>()) {
  state->layout = layout;
  state->indented.SetIndent(' ', 2);
}

JsonWriter::~JsonWriter() = default;

void JsonWriter::object(const std::function<void()> &writeContents) {
  state->apply([&](auto &writer) {
    writer.StartObject();
    writeContents();
    writer.EndObject();
  });
}

void JsonWriter::array(const std::function<void()> &writeContents) {
  state->apply([&](auto &writer) {
    writer.StartArray();
    writeContents();
    writer.EndArray();
  });
}

JsonWriter &JsonWriter::key(std::string_view name) {
  // RapidJSON tells keys from values by counting.
  value(name);
  return *this;
}

void JsonWriter::value(std::nullptr_t) {
  state->apply([](auto &writer) { writer.Null(); });
}

void JsonWriter::value(double real) {
  if (std::isnan(real))
    value(nullptr);
  else if (std::isinf(real))
    value(real > 0 ? "Infinity" : "-Infinity");
  else
    state->apply([&](auto &writer) { writer.Double(real); });
}

void JsonWriter::value(std::string_view text) {
  std::string valid = toValidUtf8(text);
  state->apply(
      [&](auto &writer) { writer.String(valid.data(), valid.size()); });
}

void JsonWriter::writeBool(bool flag) {
  state->apply([&](auto &writer) { writer.Bool(flag); });
}

void JsonWriter::writeSigned(int64_t integer) {
  state->apply([&](auto &writer) { writer.Int64(integer); });
}

void JsonWriter::writeUnsigned(uint64_t integer) {
  state->apply([&](auto &writer) { writer.Uint64(integer); });
}

std::string JsonWriter::text() const {
  return {state->buffer.GetString(), state->buffer.GetSize()};
}

} // namespace ppl::runtime
