// Which latent statements of a trace bear on which.

#ifndef PPL_RUNTIME_LIB_INFERENCE_PLAN_LATENTGRAPH_H
#define PPL_RUNTIME_LIB_INFERENCE_PLAN_LATENTGRAPH_H

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// Statements, in the order of the program.
using Block = std::vector<int64_t>;

/// It leaves out a statement whose sites are all observed by address, just as
/// it does one with `observed=`.
class LatentGraph {
public:
  explicit LatentGraph(Trace &trace);

  bool contains(int64_t statement) const { return partOf[statement] >= 0; }
  const Block &componentOf(int64_t statement) const {
    return components[partOf[statement]];
  }
  /// The latents whose factors depend on it, at any remove.
  Block descendantsOf(int64_t statement) const;

  Block latents;
  /// By statement, also for observations and factors.
  std::vector<Block> parents;
  /// By statement: the latents among those whose parent it is.
  std::vector<Block> children;
  /// Latents of different components share no factor, so are independent.
  std::vector<Block> components;

private:
  std::vector<int64_t> partOf;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_PLAN_LATENTGRAPH_H
