// Where compiler and runtime meet. Compiled code calls the entry points under
// runtime/lib/Abi, which are linked into it as bitcode.

#ifndef PPL_RUNTIME_ABI_ABI_H
#define PPL_RUNTIME_ABI_ABI_H

#include <cstdint>

namespace ppl::runtime {

/// Compiled code inlines the runtime's data layout, so any change to that, to
/// an entry point or to the description needs a new version.
inline constexpr int64_t abiVersion = 4;

/// The symbol `ppl_model_NAME`.
struct CompiledModel {
  int64_t abiVersion;
  /// JSON: the statements, the layout of the trace and which function is which.
  const char *description;
  void *const *functions;
  /// Points to `ppl_runtime_abi_VERSION`, so that linking with a runtime of
  /// another version fails.
  const int64_t *runtimeVersion;
  /// What the code was generated for, as `requireProcessor` takes it.
  const char *processor;
};

/// The columns of a site, from its first. An observation or a factor with a
/// positional address has only the first, and a positional latent all but the
/// last.
enum SiteColumn : int64_t {
  LogDensityColumn,
  ValueColumn,
  /// Its place in the list of latents, or -1 when it is observed.
  LatentIndexColumn,

  AddressColumn,
};

/// The columns of a `ppl.update_bins`, from its first.
enum BinsColumn : int64_t {
  TotalsColumn,
  EntriesColumn,
  /// What each total of reals leaves out.
  ResidualsColumn,
  BinsColumnCount,
};

/// What changed in an array, as one int: no element, the index of one, any, or
/// (below that) a handle to a list, which can also tell what changed in a row.
inline constexpr int64_t noElement = 0;
inline constexpr int64_t anyElement = -1;

/// Changes are followed through this many indices of a nested array.
inline constexpr unsigned maxFollowedIndices = 3;

/// The first index of an entry of `ppl.scatter_add` that adds nothing.
inline constexpr int64_t skippedEntry = INT64_MIN;

/// A gradient adds up adjoints in numbered *nodes*. The first takes those that
/// nobody wants, and the second the log density. The coordinates' come next.
inline constexpr int64_t blankNode = 0, totalNode = 1, firstCoordinateNode = 2;

/// What a `ppl.link_matrix` stands for.
enum class MatrixStep : int64_t { Product, Cholesky, Solve };

/// The most ints and strings that one call can join with its literal text.
inline constexpr unsigned maxJoinedParts = 3;

} // namespace ppl::runtime

#endif // PPL_RUNTIME_ABI_ABI_H
