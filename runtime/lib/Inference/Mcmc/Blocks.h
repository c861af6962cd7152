// A block plan for each structure that the chain often has.

#ifndef PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCKS_H
#define PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCKS_H

#include "BlockPlan.h"
#include "SiteKernel.h"

namespace ppl::runtime {

/// A block fits only traces with the same sites and lengths as the one that it
/// was made for. Its moves cannot change those, so choosing it by them is
/// sound.
class Blocks final : public Kernel {
public:
  Blocks(const Trace &trace, const SiteKernels &siteKernels);

  void step(Transition &transition) override;

  /// Never where the structure can change, as it may have done since the last
  /// move.
  bool replaces(int64_t statement) const override {
    return isStructureFixed && !entries.empty() &&
           entries.begin()->second.plan.replaces(statement);
  }

  void report(std::vector<KernelFigures> &list) const override {
    list.push_back(figures);
  }

private:
  /// For each candidate: its sites' lengths, and then their number, negated.
  using Structure = std::vector<int64_t>;
  struct Entry {
    BlockPlan plan;
    int64_t lastSeen;
  };

  void readStructure(Trace &trace);
  Entry *admit();

  const SiteKernels &siteKernels;
  KernelFigures figures = {.kernel = "block"};
  bool isStructureFixed;
  std::vector<int64_t> candidates;
  Structure structure;
  std::map<Structure, Entry> entries;
  std::map<Structure, int> sightings;
  int64_t clock = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_MCMC_BLOCKS_H
