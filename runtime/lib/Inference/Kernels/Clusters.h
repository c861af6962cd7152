// Moves among clusters that are named in their order of appearance.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_CLUSTERS_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_CLUSTERS_H

#include "Components.h"

namespace ppl::runtime {

/// As in a Chinese restaurant process, where a label one past the greatest so
/// far opens a cluster and samples its parameters. Changing the first member of
/// a cluster renames those after it, so these moves take the parameters along.
///
/// Reseating moves all the items as if the model were such a process, and
/// Metropolis-Hastings corrects for what else it is. A split gives an item a
/// new cluster from the prior, and offers that the later members of the old
/// one. Its reverse merges a cluster into an earlier one.
class Clusters final : public Kernel {
public:
  enum class Move { Reseat, SplitOrMerge };

  /// Nothing unless the statement's labels are in such an order, and the sites
  /// of its `dependents` that come and go are as many for each cluster. That is
  /// only a guess, since every proposal is scored by the model itself.
  static std::optional<ComponentLayout>
  findLayout(Trace &trace, int64_t statement,
             std::span<const int64_t> dependents);

  Clusters(Trace &trace, ComponentLayout layout, Move kind);

  void adapt(ChainState &, const WindowEnd &) override {
    if (mostSeen > 0)
      slotCount = slotsFor(std::exchange(mostSeen, 0));
  }

private:
  /// A few more than the clusters, as the empty ones stand for new clusters.
  static int64_t slotsFor(int64_t count) { return count + count / 4 + 3; }

  void move(Transition &transition) override;
  std::vector<Word> &labelsOf(Components &state) const {
    return state.values[layout.counter];
  }
  /// Names the clusters in order of appearance, and drops an empty one.
  void rename(Components &state) const;
  double logPriorOf(const Components &state, Word label) const;

  // These edit and execute the state, and give the proposal's part of the
  // ratio.
  double reseat(Transition &transition, Components &state);
  double split(Transition &transition, Components &state, size_t item);
  double merge(Transition &transition, Components &state, size_t item);

  double splitOrMerge(Transition &transition, Components &state);

  /// Its `counter` is the statement of the labels.
  ComponentLayout layout;
  Word firstLabel;
  Move kind;
  int64_t slotCount;
  /// Of the clusters in the present window of warm-up.
  int64_t mostSeen = 0;
  Arena arena;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_CLUSTERS_H
