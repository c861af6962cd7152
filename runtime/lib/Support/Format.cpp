#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>
#include <vector>

namespace ppl::runtime {

std::string formatReal(double value) {
  if (std::isnan(value))
    return "NaN";
  char buffer[32];
  return {buffer, std::to_chars(buffer, std::end(buffer), value).ptr};
}

/// Edits that turn one name into the other. Case is free; a swap counts once.
static size_t editDistance(std::string_view from, std::string_view to) {
  auto same = [&](size_t i, size_t j) {
    return std::tolower(static_cast<unsigned char>(from[i - 1])) ==
           std::tolower(static_cast<unsigned char>(to[j - 1]));
  };
  std::vector<size_t> older(to.size() + 1), last(older), row(older);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= from.size(); ++i) {
    older.swap(last);
    last.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= to.size(); ++j) {
      row[j] =
          std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + !same(i, j)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j))
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

std::optional<std::string>
nearestName(std::string_view name, std::span<const std::string> candidates) {
  constexpr size_t longestName = 200;
  std::optional<std::string> nearest;
  size_t tooFar = (name.size() + 1) / 3 + 1;
  for (const std::string &candidate : candidates) {
    if (std::max(name.size(), candidate.size()) > longestName)
      continue;
    size_t distance = editDistance(name, candidate);
    if (distance < tooFar) {
      nearest = candidate;
      tooFar = distance;
    }
  }
  return nearest;
}

} // namespace ppl::runtime
