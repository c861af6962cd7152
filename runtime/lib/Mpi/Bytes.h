// Turns structs into bytes and back, for processes that run one program.

#ifndef PPL_RUNTIME_LIB_MPI_BYTES_H
#define PPL_RUNTIME_LIB_MPI_BYTES_H

#include "ppl/Runtime/Support/Error.h"

#include <cstring>
#include <map>
#include <optional>
#include <ranges>
#include <tuple>

namespace ppl::runtime::mpi {

/// A struct travels as the members that its specialisation of this lists, in a
/// tuple of pointers to them.
template <typename Struct>
constexpr std::tuple<> membersOf;

template <typename Struct>
concept HasMembers = std::tuple_size_v<decltype(membersOf<Struct>)> > 0;

class ByteWriter {
public:
  template <typename Value>
  void write(const Value &value) {
    if constexpr (std::is_arithmetic_v<Value> || std::is_enum_v<Value>) {
      bytes.append(reinterpret_cast<const char *>(&value), sizeof value);
    } else if constexpr (std::ranges::range<Value>) {
      write(value.size());
      for (const auto &element : value)
        write(element);
    } else {
      static_assert(HasMembers<Value>);
      std::apply([&](auto... members) { (write(value.*members), ...); },
                 membersOf<Value>);
    }
  }
  template <typename First, typename Second>
  void write(const std::pair<First, Second> &pair) {
    write(pair.first);
    write(pair.second);
  }
  template <typename Value>
  void write(const std::optional<Value> &optional) {
    write(optional.has_value());
    if (optional)
      write(*optional);
  }

  std::string bytes;
};

/// Reads what a ByteWriter wrote, into values that are still empty.
class ByteReader {
public:
  explicit ByteReader(std::string_view bytes) : rest(bytes) {}

  template <typename Value>
  void read(Value &value) {
    if constexpr (std::is_arithmetic_v<Value> || std::is_enum_v<Value>) {
      if (rest.size() < sizeof value)
        throw Error("a message from another process is cut short");
      std::memcpy(&value, rest.data(), sizeof value);
      rest.remove_prefix(sizeof value);
    } else if constexpr (std::ranges::range<Value>) {
      for (auto count = next<size_t>(); count > 0; --count)
        value.insert(value.end(), next<typename Value::value_type>());
    } else {
      std::apply([&](auto... members) { (read(value.*members), ...); },
                 membersOf<Value>);
    }
  }
  template <typename Key, typename Value>
  void read(std::map<Key, Value> &map) {
    for (auto count = next<size_t>(); count > 0; --count)
      map.insert(next<std::pair<Key, Value>>());
  }
  template <typename First, typename Second>
  void read(std::pair<First, Second> &pair) {
    read(pair.first);
    read(pair.second);
  }
  template <typename Value>
  void read(std::optional<Value> &optional) {
    if (next<bool>())
      optional = next<Value>();
  }

  template <typename Value>
  Value next() {
    Value value{};
    read(value);
    return value;
  }

private:
  std::string_view rest;
};

} // namespace ppl::runtime::mpi

#endif // PPL_RUNTIME_LIB_MPI_BYTES_H
