// The values that a program gives a model.

#ifndef PPL_RUNTIME_EMBEDDING_INPUTS_H
#define PPL_RUNTIME_EMBEDDING_INPUTS_H

#include "ppl/Runtime/Model/BoundModel.h"

#include <concepts>
#include <initializer_list>
#include <map>
#include <ranges>
#include <string_view>

namespace ppl::embedding {

/// A copy of a number, a string, or a range of these nested to any depth.
class Input {
public:
  /// The real 0, so that a map's `[]` can be assigned to.
  Input() : Input(0.0) {}
  template <typename T>
  Input(const T &source) {
    describe<T>();
    append(source, 0);
  }
  template <typename T>
  Input(std::initializer_list<T> list) : Input(std::vector<T>(list)) {}

  const runtime::Value &get() const { return value; }
  /// False if an unsigned number was beyond the language's ints.
  bool fits() const { return !hasOverflowed; }

private:
  template <typename T>
  static constexpr bool isText =
      std::convertible_to<const T &, std::string_view>;

  template <typename T>
  void describe() {
    if constexpr (isText<T>) {
      value.type.scalar = runtime::ScalarType::String;
    } else if constexpr (std::integral<T>) {
      value.type.scalar = runtime::ScalarType::Int;
    } else if constexpr (!std::floating_point<T>) {
      static_assert(std::ranges::range<const T>,
                    "an input is a number, a string or a range of inputs");
      value.lengths.resize(++value.type.rank);
      describe<std::ranges::range_value_t<const T>>();
    }
  }

  template <typename T>
  void append(const T &source, size_t depth) {
    if constexpr (isText<T>) {
      value.strings.emplace_back(source);
    } else if constexpr (std::integral<T>) {
      value.ints.push_back(static_cast<int64_t>(source));
      hasOverflowed |= source > T{0} && value.ints.back() < 0;
    } else if constexpr (std::floating_point<T>) {
      value.reals.push_back(static_cast<double>(source));
    } else {
      int64_t &length = value.lengths[depth].emplace_back();
      for (const std::ranges::range_value_t<const T> &element : source) {
        append(element, depth + 1);
        ++length;
      }
    }
  }

  runtime::Value value;
  bool hasOverflowed = false;
};

struct Inputs {
  /// By the name of a `data` declaration. Other names are ignored.
  std::map<std::string, Input> data = {};
  /// By address, as `--observe`.
  std::map<std::string, Input> observations = {};
  /// By address, as `--init`.
  std::map<std::string, Input> start = {};
  runtime::Limits limits = {};
};

} // namespace ppl::embedding

#endif // PPL_RUNTIME_EMBEDDING_INPUTS_H
