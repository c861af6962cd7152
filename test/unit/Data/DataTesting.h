// Short ways for the data tests to read a text and to catch its error.

#ifndef PPL_TEST_UNIT_DATA_DATATESTING_H
#define PPL_TEST_UNIT_DATA_DATATESTING_H

#include "ppl/Runtime/Data/DataSet.h"

#include <filesystem>
#include <fstream>
#include <gmock/gmock.h>
#include <unistd.h>

namespace ppl::runtime {

using testing::AllOf;
using testing::HasSubstr;

using Ints = std::vector<int64_t>;
using Reals = std::vector<double>;
using Strings = std::vector<std::string>;
using Lengths = std::vector<Ints>;

constexpr ValueType intScalar{ScalarType::Int, 0};
constexpr ValueType intArray{ScalarType::Int, 1};
constexpr ValueType intMatrix{ScalarType::Int, 2};
constexpr ValueType realScalar{ScalarType::Real, 0};
constexpr ValueType realArray{ScalarType::Real, 1};
constexpr ValueType realMatrix{ScalarType::Real, 2};
constexpr ValueType stringScalar{ScalarType::String, 0};
constexpr ValueType stringArray{ScalarType::String, 1};

inline const Place declaration{"model.ppl", 3, 6};

/// The error that `action` throws, as the user reads it.
template <typename Action>
std::string errorOf(Action action) {
  try {
    action();
  } catch (const Error &error) {
    return error.diagnostic.render("error");
  }
  return "no error";
}

/// Reads `name` from a file called `d`, which has no extension to go by.
inline Value read(const std::string &text, ValueType type = realArray,
                  const std::string &name = "y") {
  DataSet data;
  data.loadText(text, "d");
  return data.get(name, type, declaration);
}

inline std::string refusal(const std::string &text, ValueType type = realArray,
                           const std::string &name = "y") {
  return errorOf([&] { read(text, type, name); });
}

struct ScratchFile {
  ScratchFile(const std::string &name, const std::string &bytes)
      : path(testing::TempDir() + std::to_string(getpid()) + "-" + name) {
    std::ofstream(path, std::ios::binary) << bytes;
  }
  ScratchFile(const ScratchFile &) = delete;
  ~ScratchFile() { std::filesystem::remove(path); }

  std::string path;
};

} // namespace ppl::runtime

#endif // PPL_TEST_UNIT_DATA_DATATESTING_H
