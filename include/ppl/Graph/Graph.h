// The factor graph of a model, for people and programs to read.

#ifndef PPL_GRAPH_GRAPH_H
#define PPL_GRAPH_GRAPH_H

#include "ppl/Dialect/Dialect.h"

#include "ppl/Runtime/Inference/Plan.h"
#include "llvm/Support/SourceMgr.h"

#include <string>

namespace ppl {

enum class GraphFormat { Text, Json, Dot, Svg };

/// The plan of `mcmc` for some data.
struct BoundPlan {
  const runtime::Description &description;
  runtime::Plan plan;
};

/// The main buffer of `sources` is the model's text. Throws `runtime::Error` if
/// SVG is asked for and Graphviz's `dot` is missing or fails.
std::string renderGraph(ModelOp factorisedModel, const llvm::SourceMgr &sources,
                        GraphFormat format, const BoundPlan *plan = nullptr);

} // namespace ppl

#endif // PPL_GRAPH_GRAPH_H
