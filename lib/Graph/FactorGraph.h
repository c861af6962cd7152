// What the formats of a graph show, gathered from a factorised model.

#ifndef PPL_LIB_GRAPH_FACTORGRAPH_H
#define PPL_LIB_GRAPH_FACTORGRAPH_H

#include "Roles.h"
#include "SourceText.h"
#include "ppl/Graph/Graph.h"

namespace ppl::graph {

/// A loop that holds factors.
struct Plate {
  /// May be empty.
  std::string header;
  int64_t line;
  /// The index of the plate around it.
  std::optional<size_t> parent;
};

struct Update {
  SliceCost cost;
  /// Unless the growth is constant: the loop's line, and the variable that
  /// takes the change there, if the value has a name.
  int64_t loopLine = 0;
  std::string variable;
  Role role = {};
  /// The kernels that the plan gives it, and why others declined.
  std::string move = {};
  std::vector<std::string> refusals = {};
};

struct Factor {
  enum class Kind { Latent, Observed, Term };

  int64_t id;
  int64_t line;
  Kind kind;
  /// With `*` for each part that is computed. Empty for a term.
  std::string address;
  bool hasConstantAddress = false;
  std::string distribution;
  std::vector<int64_t> dependsOn;
  /// The index of the innermost plate.
  std::optional<size_t> plate;
  /// For a latent that can run.
  std::optional<Update> update;
};

struct FactorGraph {
  FactorGraph(ModelOp model, const SourceText &source, const BoundPlan *plan);

  /// Whether the addresses are constant, distinct and outside loops.
  bool isBayesian() const;

  /// By id.
  std::map<int64_t, Factor> factors;
  std::vector<Plate> plates;
  /// Null if the data are not known.
  const BoundPlan *plan;
};

} // namespace ppl::graph

#endif // PPL_LIB_GRAPH_FACTORGRAPH_H
