// One draw, as a program receives it.

#ifndef PPL_RUNTIME_EMBEDDING_DRAW_H
#define PPL_RUNTIME_EMBEDDING_DRAW_H

#include "ppl/Runtime/Draws/DrawSink.h"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ppl::embedding {

/// A row of the draws file. It is overwritten by the next one of its chain.
class Draw {
public:
  struct Cell {
    /// Such as `mu` or `w[2]`.
    std::string_view name;
    double value;
    /// Exact, if the value is an int.
    std::optional<int64_t> integer;
  };

  Draw() = default;
  Draw(const Draw &) = delete;

  /// Nothing if this draw lacks the column.
  std::optional<double> find(std::string_view name) const;

  /// Both count from 1.
  int64_t chain = 1;
  int64_t iteration = 0;
  double logDensity = 0;
  /// Not normalised; 0 unless the method is `smc`.
  double logWeight = 0;
  /// In execution order.
  std::vector<Cell> cells;

private:
  friend class DrawBuilder;

  /// Where each column was in the last draw that had it.
  std::map<std::string, size_t, std::less<>> positions;
};

} // namespace ppl::embedding

#endif // PPL_RUNTIME_EMBEDDING_DRAW_H
