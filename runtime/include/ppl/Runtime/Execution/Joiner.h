// Joins strings and ints, building the text only the first time.

#ifndef PPL_RUNTIME_EXECUTION_JOINER_H
#define PPL_RUNTIME_EXECUTION_JOINER_H

#include "ppl/Runtime/Model/BoundModel.h"

namespace ppl::runtime {

class Joiner {
public:
  /// The ints and texts that fill a pattern's holes, then zeros.
  using Parts = std::array<Word, maxJoinedParts>;

  explicit Joiner(const BoundModel &model)
      : model(model), caches(model.description.joins.size()) {}

  const Text *join(int64_t pattern, const Parts &parts, PlaceId place) {
    const std::vector<const Text *> &small = caches[pattern].bySmallInt;
    auto index = static_cast<uint64_t>(parts[0]);
    if ((parts[1] | parts[2]) == 0 && index < small.size() && small[index])
      return small[index];
    return lookUp(pattern, parts[0], parts[1], parts[2], place);
  }

private:
  struct Hash {
    size_t operator()(const Parts &parts) const;
  };
  struct Cache {
    std::vector<const Text *> bySmallInt;
    std::unordered_map<Parts, const Text *, Hash> byParts;
  };

  const Text *lookUp(int64_t pattern, Word first, Word second, Word third,
                     PlaceId place);
  const Text *build(int64_t pattern, const Parts &parts, PlaceId place) const;

  const BoundModel &model;
  std::vector<Cache> caches;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_EXECUTION_JOINER_H
