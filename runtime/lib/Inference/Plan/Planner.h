// Makes the plan: each kernel's factory takes or declines each block.

#ifndef PPL_RUNTIME_LIB_INFERENCE_PLAN_PLANNER_H
#define PPL_RUNTIME_LIB_INFERENCE_PLAN_PLANNER_H

#include "Kernels/Kernel.h"
#include "LatentGraph.h"

#include <set>

namespace ppl::runtime {

/// Those that are left out.
using Parts = std::set<Part>;

Parts partsNamed(std::span<const std::string> names);

/// These kernels execute the model afresh, after which no `Site` is valid.
inline const Parts restartingKernels = {Part::Refit, Part::SplitMerge,
                                        Part::Clusters, Part::Particles};

/// A plan, with what it takes to carry it out.
struct Assignment {
  /// Throws unless the plan can take every latent to all of its values.
  void checkCovers(const Description &description) const;

  Plan plan;
  /// By entry.
  std::vector<std::unique_ptr<Kernel>> kernels;
  /// By entry: all the statements that a step may change.
  std::vector<Block> reaches;
  Block latents;
};

/// A factory looks at one statement or one component of the latent graph, so
/// what is added to a model leaves the kernels of its other components alone.
/// The chain keeps its values.
Assignment assignKernels(ChainState &chain, const Parts &without);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_PLAN_PLANNER_H
