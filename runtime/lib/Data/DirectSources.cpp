// Data that comes with no file: from --set, or from a program's memory.

#include "DataSource.h"
#include "Text.h"
#include "ValueBuilder.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {
namespace {

/// A source of one value.
class DirectSource : public DataSource {
public:
  DirectSource(std::string origin, std::string name)
      : DataSource(std::move(origin)), ownName(std::move(name)) {}

  std::vector<Match> find(const std::string &name) const override {
    if (name != ownName)
      return {};
    return {{0, true}};
  }
  std::vector<std::string> names() const override { return {ownName}; }
  Place placeOf(size_t) const override { return {origin}; }

  Value read(size_t, const std::string &name, ValueType type) const override {
    try {
      ValueBuilder builder(name, type);
      build(builder);
      return builder.finish();
    } catch (Error &error) {
      error.diagnostic.place = {origin};
      throw;
    }
  }

private:
  virtual void build(ValueBuilder &builder) const = 0;

  std::string ownName;
};

class SetSource : public DirectSource {
public:
  SetSource(std::string name, std::string text)
      : DirectSource(setOrigin, std::move(name)), text(std::move(text)) {}

private:
  void build(ValueBuilder &builder) const override {
    if (builder.wantsStrings())
      builder.addString(text);
    else if (text.starts_with('['))
      builder.fail("is an array, but --set takes single values; use --data");
    else
      builder.addNumberText(text);
  }

  std::string text;
};

class MemorySource : public DirectSource {
public:
  MemorySource(std::string name, Value value)
      : DirectSource("<memory>", std::move(name)), value(std::move(value)) {}

private:
  void build(ValueBuilder &builder) const override {
    builder.reserve(value.ints.size() + value.reals.size());
    std::vector<size_t> taken(value.type.rank + 1);
    // The elements that each open array still lacks.
    std::vector<int64_t> lacking;
    do {
      size_t depth = lacking.size();
      if (depth > 0)
        --lacking.back();
      if (depth == value.type.rank) {
        addScalar(builder, taken[depth]++);
      } else {
        builder.openArray();
        lacking.push_back(value.lengths[depth][taken[depth]++]);
      }
      for (; !lacking.empty() && lacking.back() == 0; lacking.pop_back())
        builder.closeArray();
    } while (!lacking.empty());
  }

  void addScalar(ValueBuilder &builder, size_t i) const {
    switch (value.type.scalar) {
    case ScalarType::Int:
      return builder.addNumber(Number::fromInt(value.ints[i]));
    case ScalarType::Real:
      return builder.addNumber(Number::fromReal(value.reals[i]));
    case ScalarType::String:
      return builder.addString(value.strings[i]);
    }
  }

  Value value;
};

} // namespace

static void checkConsistency(const std::string &name, const Value &value) {
  auto fail = [&](const auto &...parts) {
    throw Error(concat("the ", typeName({value.type.scalar, 0}),
                       " value bound to ", quote(name), " has ", parts...));
  };
  if (value.lengths.size() != value.type.rank)
    fail("rank ", value.type.rank, " but lengths for ", value.lengths.size(),
         " dimensions");
  size_t count = 1;
  for (size_t depth = 0; depth < value.lengths.size(); ++depth) {
    if (value.lengths[depth].size() != count)
      fail(count, " arrays at depth ", depth, " but ",
           value.lengths[depth].size(), " lengths for them");
    count = 0;
    for (int64_t length : value.lengths[depth])
      if (length < 0 || __builtin_add_overflow(count, length, &count))
        fail("the impossible length ", length);
  }
  size_t held = value.type.scalar == ScalarType::Int    ? value.ints.size()
                : value.type.scalar == ScalarType::Real ? value.reals.size()
                                                        : value.strings.size();
  if (held != value.ints.size() + value.reals.size() + value.strings.size())
    fail("scalars of another type");
  if (held != count)
    fail(held, " scalars, but its lengths need ", count);
}

std::unique_ptr<DataSource> makeSetSource(std::string name, std::string text) {
  return std::make_unique<SetSource>(std::move(name), std::move(text));
}

std::unique_ptr<DataSource> makeMemorySource(std::string name, Value value) {
  checkConsistency(name, value);
  return std::make_unique<MemorySource>(std::move(name), std::move(value));
}

} // namespace ppl::runtime
