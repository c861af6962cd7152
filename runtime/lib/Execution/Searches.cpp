#include "ppl/Runtime/Execution/Searches.h"

#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

namespace ppl::runtime {

/// Equal for equal values. Equal strings are one object already.
static Word keyOf(Word word, ScalarType scalar) {
  if (scalar != ScalarType::Real)
    return word;
  double real = fromWord<double>(word);
  return toWord(std::isnan(real) ? double{NAN} : real == 0 ? 0.0 : real);
}

Array *sorted(Machine &machine, const Array &array, ScalarType scalar,
              PlaceId place) {
  Array *result = machine.allocate(array.length, array.length, place);
  std::span<Element> elements(result->elements(), array.length);
  std::copy_n(array.elements(), array.length, elements.begin());
  auto sortBy = [&](auto key) {
    std::ranges::sort(elements, {},
                      [&](Element each) { return key(each.word); });
  };
  if (scalar == ScalarType::Int)
    sortBy([](Word word) { return word; });
  else if (scalar == ScalarType::String)
    sortBy([](Word word) {
      return std::string_view(fromWord<Text *>(word)->chars);
    });
  else
    sortBy([](Word word) {
      double real = fromWord<double>(word);
      return std::isnan(real) ? std::pair(true, 0.0) : std::pair(false, real);
    });
  return result;
}

Array *distinct(Machine &machine, const Array &array, ScalarType scalar,
                PlaceId place) {
  Array *result = machine.allocate(0, array.length, place);
  std::unordered_set<Word> seen;
  for (int64_t i = 0; i < array.length; ++i)
    if (seen.insert(keyOf(array.integer(i), scalar)).second)
      result->initialise(result->length++, array.integer(i));
  return result;
}

static std::string describe(Word word, ScalarType scalar) {
  if (scalar == ScalarType::String)
    return concat("'", fromWord<Text *>(word)->chars, "'");
  return scalar == ScalarType::Int ? std::to_string(word)
                                   : formatReal(fromWord<double>(word));
}

Array *positionsIn(Machine &machine, const Array &values, const Array &table,
                   ScalarType scalar, PlaceId place) {
  bool isHashed = std::min(values.length, table.length) > thresholds::mostScans;
  std::unordered_map<Word, int64_t> firsts;
  for (int64_t i = 0; isHashed && i < table.length; ++i)
    firsts.try_emplace(keyOf(table.integer(i), scalar), i);
  auto find = [&](Word key) {
    if (isHashed) {
      auto found = firsts.find(key);
      return found == firsts.end() ? table.length : found->second;
    }
    int64_t i = 0;
    while (i < table.length && keyOf(table.integer(i), scalar) != key)
      ++i;
    return i;
  };

  Array *result = machine.allocate(values.length, values.length, place);
  for (int64_t i = 0; i < values.length; ++i) {
    int64_t position = find(keyOf(values.integer(i), scalar));
    if (position == table.length)
      machine.fail(place, concat(describe(values.integer(i), scalar),
                                 " is not in the table of 'match'"));
    result->initialise(i, position + 1);
  }
  return result;
}

} // namespace ppl::runtime
