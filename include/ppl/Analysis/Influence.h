// Which latent statements can change a value, and how much.

#ifndef PPL_ANALYSIS_INFLUENCE_H
#define PPL_ANALYSIS_INFLUENCE_H

#include "ppl/Analysis/StatementSet.h"
#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// The latents whose change can reach a value. Each set is within the one
/// before it, and the last two are empty for a number or a string.
///
/// This differs from provenance in two ways. A sample's value does not change
/// with its parameters, unless they decide its length. And all that a branch or
/// loop holds counts as changed when its condition is, since it may have to be
/// computed for the first time.
struct Influence {
  /// Everything about the value can change with these.
  static Influence ofAllKinds(const StatementSet &latents) {
    return {latents, latents, latents};
  }
  static Influence unknown() { return ofAllKinds(StatementSet::unknown()); }
  static Influence join(Influence lhs, const Influence &rhs) {
    lhs.changes |= rhs.changes;
    lhs.reshapes |= rhs.reshapes;
    lhs.resizes |= rhs.resizes;
    return lhs;
  }
  bool operator==(const Influence &) const = default;
  void print(llvm::raw_ostream &out) const { changes.print(out); }

  StatementSet changes;
  /// These can change a length at some depth, if only by choosing another row
  /// of an array that may be ragged.
  StatementSet reshapes;
  /// These can change a length even where all rows are alike.
  StatementSet resizes;
};

/// The influence on every value under an op, whose factors are numbered.
class Influences {
public:
  enum class Kind {
    /// Under an update, which keeps the values of other sites.
    Update,
    /// Under a variational distribution, whose factor for a site is chosen by
    /// the site's support too.
    Variational,
  };

  Influences(mlir::Operation *root, Kind kind);

  const Influence &on(mlir::Value value) const;
  /// The latents that can decide whether or how often the regions of `op` run.
  const StatementSet &onRegionsOf(mlir::Operation *op) const;

  /// The ops that use a value which the latent can change, or whose running it
  /// can decide, with each op after those inside it.
  llvm::ArrayRef<mlir::Operation *> opsReachedBy(SampleOp latent) const;
  llvm::ArrayRef<mlir::Operation *> opsReachedByAny() const { return reached; }

  const Kind kind;

private:
  StatementSet onOp(mlir::Operation *op) const;

  mlir::Operation *root;
  Influence none;
  llvm::DenseMap<mlir::Value, Influence> values;
  llvm::DenseMap<mlir::Operation *, StatementSet> regions;
  llvm::SmallVector<mlir::Operation *> reached;
  /// By factor number, found when first asked for.
  mutable std::optional<
      llvm::DenseMap<int64_t, llvm::SmallVector<mlir::Operation *, 4>>>
      reachedBy;
};

} // namespace ppl

#endif // PPL_ANALYSIS_INFLUENCE_H
