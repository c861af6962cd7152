#include "ppl/Runtime/Model/BoundModel.h"

#include "ppl/Runtime/Data/DataSet.h"
#include "ppl/Runtime/Distributions/Domain.h"

namespace ppl::runtime {

namespace {
/// Walks a flattened value in order.
struct Materialiser {
  Word next(unsigned depth) {
    if (depth == value.type.rank)
      return nextScalar();
    int64_t length = value.lengths[depth][arraysDone[depth]++];
    Array *array = arena.allocateShared(length);
    for (int64_t i = 0; i < length; ++i)
      array->initialise(i, next(depth + 1));
    // Filled in now, as threads will share the array.
    if (depth + 1 == value.type.rank && value.type.scalar == ScalarType::Real)
      checkWeights(*array);
    return toWord(array);
  }

  Word nextScalar() {
    size_t index = scalarsDone++;
    if (value.type.scalar == ScalarType::String)
      return toWord(texts.intern(value.strings[index]));
    return value.type.scalar == ScalarType::Int ? value.ints[index]
                                                : toWord(value.reals[index]);
  }

  const Value &value;
  Arena &arena;
  TextPool &texts;
  std::vector<size_t> arraysDone;
  size_t scalarsDone = 0;
};
} // namespace

Word materialise(const Value &value, Arena &arena, TextPool &texts) {
  return Materialiser{value, arena, texts, std::vector<size_t>(value.type.rank)}
      .next(0);
}

BoundModel::BoundModel(const Description &description, const DataSet &dataSet)
    : description(description) {
  std::vector<std::string> names;
  for (const DataDeclaration &declaration : description.data)
    names.push_back(declaration.name);
  dataSet.checkAllSetsAreUsed(names);
  for (const auto &[name, type, place] : description.data)
    data.push_back(
        materialise(dataSet.get(name, type, description.places[place].place),
                    arena, texts));
  dataWarnings = dataSet.warnings();
  for (const Value &constant : description.constants)
    constants.push_back(materialise(constant, arena, texts));
}

} // namespace ppl::runtime
