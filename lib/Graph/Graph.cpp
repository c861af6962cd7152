#include "ppl/Graph/Graph.h"

#include "Formats.h"

std::string ppl::renderGraph(ModelOp factorisedModel,
                             const llvm::SourceMgr &sources, GraphFormat format,
                             const BoundPlan *plan) {
  graph::FactorGraph factorGraph(factorisedModel, graph::SourceText(sources),
                                 plan);
  switch (format) {
  case GraphFormat::Text:
    return graph::toText(factorGraph);
  case GraphFormat::Json:
    return graph::toJson(factorGraph);
  case GraphFormat::Dot:
    return graph::toDot(factorGraph);
  case GraphFormat::Svg:
    return graph::layOutAsSvg(graph::toDot(factorGraph));
  }
  llvm_unreachable("unknown graph format");
}
