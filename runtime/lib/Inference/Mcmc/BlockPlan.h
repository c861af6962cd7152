// Learns during warm-up which block moves pay, and then makes them.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCKPLAN_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCKPLAN_H

#include "Block.h"

namespace ppl::runtime {

class BlockPlan {
public:
  /// The statements are continuous, and do not change the structure.
  explicit BlockPlan(std::vector<int64_t> candidates)
      : candidates(std::move(candidates)) {}

  /// Call in each sweep of warm-up, with the share of it that has
  /// passed. `isGlobal` says of a statement whether one update costs about as
  /// much as a whole execution.
  void learn(Transition &transition, double progress,
             const std::function<bool(int64_t)> &isGlobal);
  void move(Transition &transition);

  /// Whether the block's draws are so nearly independent that the statement
  /// needs its own kernel only now and then.
  bool replaces(int64_t statement) const {
    return replacesSites() && isMember[statement];
  }

private:
  static constexpr double replacesFrom = 0.3;

  /// Where no axis is slow, the sites' own kernels are cheaper.
  bool isNeeded() const { return block && block->hasSlowAxes(); }
  bool replacesSites() const { return renewal > replacesFrom && isNeeded(); }
  void chooseMembers(Trace &trace,
                     const std::function<bool(int64_t)> &isGlobal);

  std::vector<int64_t> candidates;
  std::optional<Block> block;
  std::vector<char> isMember;
  /// Fewer with a group, whose own sites then set the pace.
  int mostTurns = 10;
  size_t stage = 0;
  bool hasFittedDraws = false;
  /// The running mean of what `Block::sliceAround` gives.
  double renewal = 0;
  double turnCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCKPLAN_H
