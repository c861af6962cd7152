// The limits that bound the front end's stack, time and memory.

#ifndef PPL_FRONTEND_LIMITS_H
#define PPL_FRONTEND_LIMITS_H

#include "CompileError.h"

namespace ppl::frontend {

/// Levels of blocks, brackets and prefix operators in the text.
inline constexpr unsigned maxNesting = 256;
/// Levels of statements and expressions once calls are expanded.
inline constexpr unsigned maxExpandedNesting = 1024;
/// Statements and expressions once calls are expanded.
inline constexpr uint64_t maxExpandedSize = 1'000'000;
/// Steps of generation, which repeats a loop until its types settle.
inline constexpr uint64_t maxGenerationSteps = 4 * maxExpandedSize;
inline constexpr unsigned maxRank = 16;

/// Counts the levels of a recursion and refuses one too many.
class Nesting {
public:
  struct [[nodiscard]] Level {
    unsigned &depth;
    ~Level() { --depth; }
  };

  static Nesting inText() { return {maxNesting, " (each 'elif' is a level)"}; }
  static Nesting expanded() {
    return {maxExpandedNesting, " once its calls are expanded"};
  }

  Level enter(Offset place) {
    if (depth == limit)
      throw CompileError(place, "the model nests more than ", limit,
                         " levels deep", remark,
                         "; split this part into several statements");
    return {++depth};
  }

private:
  Nesting(unsigned limit, const char *remark) : limit(limit), remark(remark) {}

  unsigned limit;
  const char *remark;
  unsigned depth = 0;
};

} // namespace ppl::frontend

#endif // PPL_FRONTEND_LIMITS_H
