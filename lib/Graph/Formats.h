// The ways to write a factor graph.

#ifndef PPL_LIB_GRAPH_FORMATS_H
#define PPL_LIB_GRAPH_FORMATS_H

#include "FactorGraph.h"

namespace ppl::graph {

std::string toText(const FactorGraph &graph);
std::string toJson(const FactorGraph &graph);
std::string toDot(const FactorGraph &graph);

/// Runs Graphviz's `dot`. Throws `runtime::Error` if it is missing or fails.
std::string layOutAsSvg(llvm::StringRef dot);

/// Spells what a terminal would obey or XML refuse, bytes that are not UTF-8
/// included, as `\xNN`.
std::string printable(llvm::StringRef text);

/// The loop's header, or its line if the header is unknown.
std::string titleOf(const Plate &plate);

} // namespace ppl::graph

#endif // PPL_LIB_GRAPH_FORMATS_H
