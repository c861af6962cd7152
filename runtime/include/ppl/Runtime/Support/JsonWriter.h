// Writes all the JSON that the compiler and the runtime put out.

#ifndef PPL_RUNTIME_SUPPORT_JSONWRITER_H
#define PPL_RUNTIME_SUPPORT_JSONWRITER_H

#include <concepts>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace ppl::runtime {

/// Builds the text of one value. Any text and any real give valid JSON: bytes
/// that are not UTF-8 become U+FFFD, NaN becomes null, and the infinities
/// become the strings "Infinity" and "-Infinity".
class JsonWriter {
public:
  enum class Layout { OneLine, Indented };

  explicit JsonWriter(Layout layout = Layout::OneLine);
  ~JsonWriter();

  /// `writeContents` writes the fields, or the elements.
  void object(const std::function<void()> &writeContents);
  void array(const std::function<void()> &writeContents);

  /// The next thing written is the value of this field.
  JsonWriter &key(std::string_view name);
  template <typename Value>
  void field(std::string_view name, const Value &contents) {
    key(name).value(contents);
  }

  void value(std::nullptr_t);
  void value(double real);
  void value(std::string_view text);
  template <std::integral Integer>
  void value(Integer integer) {
    if constexpr (std::same_as<Integer, bool>)
      writeBool(integer);
    else if constexpr (std::signed_integral<Integer>)
      writeSigned(integer);
    else
      writeUnsigned(integer);
  }
  template <typename Value>
  void value(const std::optional<Value> &optional) {
    optional ? value(*optional) : value(nullptr);
  }
  /// An array of the things that `value` takes.
  template <typename Range>
  void values(const Range &range) {
    array([&] {
      for (const auto &element : range)
        value(element);
    });
  }

  std::string text() const;

private:
  void writeBool(bool flag);
  void writeSigned(int64_t integer);
  void writeUnsigned(uint64_t integer);

  struct State;
  std::unique_ptr<State> state;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_SUPPORT_JSONWRITER_H
