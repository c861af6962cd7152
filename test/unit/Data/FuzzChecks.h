// What the data fuzzers demand of every input.

#ifndef PPL_TEST_UNIT_DATA_FUZZCHECKS_H
#define PPL_TEST_UNIT_DATA_FUZZCHECKS_H

#include "ppl/Runtime/Data/DataSet.h"

#include <cstdlib>

namespace ppl::runtime {

/// An error must render, and say where it is.
inline void checkError(const Error &error) {
  if (error.diagnostic.place.file.empty() ||
      error.diagnostic.render("error").empty())
    std::abort();
}

/// `bind` throws on a value whose lengths and scalars disagree.
inline void checkValue(const Value &value) noexcept {
  DataSet().bind("value", value);
}

/// Reads `bytes` as a data file, and asks for `x` and `y` as each type.
inline void checkDataFile(const std::string &bytes, const char *fileName,
                          unsigned maxRank) {
  DataSet data;
  try {
    data.loadText(bytes, fileName);
  } catch (const Error &error) {
    return checkError(error);
  }
  for (const char *name : {"x", "y"}) {
    for (ScalarType scalar :
         {ScalarType::Int, ScalarType::Real, ScalarType::String}) {
      for (unsigned rank = 0; rank <= maxRank; ++rank) {
        try {
          checkValue(data.get(name, {scalar, rank}, {"model.ppl", 1, 1}));
        } catch (const Error &error) {
          checkError(error);
        }
      }
    }
  }
}

} // namespace ppl::runtime

#endif // PPL_TEST_UNIT_DATA_FUZZCHECKS_H
