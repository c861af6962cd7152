// Moves among clusters that are named in their order of appearance.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_CLUSTERS_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_CLUSTERS_H

#include "Components.h"
#include "SiteKernel.h"

namespace ppl::runtime {

/// As in a Chinese restaurant process, where a label one past the greatest so
/// far opens a cluster and samples its parameters. Changing the first member of
/// a cluster renames those after it, so these moves take the parameters along.
///
/// One move reseats all the items as if the model were such a process, and
/// Metropolis-Hastings corrects for what else it is. A split gives an item a
/// new cluster from the prior, and offers that the later members of the old
/// one. Its reverse merges a cluster into an earlier one.
class Clusters final : public Kernel {
public:
  /// Null unless the statement's labels are in such an order, and the sites
  /// that come and go are as many for each cluster. That is only a guess, since
  /// every proposal is scored by the model itself.
  static std::unique_ptr<Clusters> plan(Trace &trace, SiteKernel &ofLabels);
  Clusters(ComponentLayout layout, Word firstLabel, SiteKernel &ofLabels);

  bool moves(int64_t statement) const override {
    return statement == layout.counter;
  }

  void step(Transition &transition) override;
  void report(std::vector<KernelStatistics> &list) const override {
    list.push_back(statistics);
  }

private:
  std::vector<Word> &labelsOf(Components &state) const {
    return state.values[layout.counter];
  }
  /// Names the clusters in order of appearance, and drops an empty one.
  void rename(Components &state) const;
  double logPriorOf(const Components &state, Word label) const;

  // These edit and execute the state, and give the proposal's part of the
  // ratio.
  double reseat(Trace &trace, Components &state);
  double split(const Transition &transition, Components &state, size_t item);
  double merge(const Transition &transition, Components &state, size_t item);

  double splitOrMerge(const Transition &transition, Components &state);

  /// Its `counter` is the statement of the labels.
  ComponentLayout layout;
  Word firstLabel;
  SiteKernel &ofLabels;
  /// For reseating: a few more than the clusters that warm-up saw.
  double slotCount = 0;
  KernelStatistics statistics;
  Chance reseatChance;
  Arena arena;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_CLUSTERS_H
