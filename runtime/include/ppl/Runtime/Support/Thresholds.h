// The sizes at which the compiler and the runtime change their way of working.
// None changes a result, only its cost. Bounds on what a model may do are in
// `Limits`, and the tuning of each kernel stands beside it.

#ifndef PPL_RUNTIME_SUPPORT_THRESHOLDS_H
#define PPL_RUNTIME_SUPPORT_THRESHOLDS_H

#include <cstddef>
#include <cstdint>

namespace ppl::runtime::thresholds {

// Compile time.

/// From this many statements, functions without a loop call shared code and
/// are not optimised. Each runs for nanoseconds, and compiling would dominate.
inline constexpr unsigned largeModelStatements = 120;
/// A function with more ops is treated so too: LLVM's time on one function
/// grows faster than its size.
inline constexpr size_t mostOptimisedOps = 4000;
/// In a model of more ops, the whole execution leaves latents outside loops to
/// the runtime, which halves that function.
inline constexpr size_t hugeModelOps = 3000;
/// All slices together may have this many ops, plus so many for each op of the
/// model. They can add up to its square, as when each statement feeds a running
/// total; the largest then give way to a whole execution, which costs little
/// more than they would.
inline constexpr size_t sliceBudget = 2000, sliceBudgetPerOp = 6;
/// A slice holds a loop or a recursive function once to finish it from its site
/// and once more to run it again, so it can outgrow the whole execution. Such
/// slices of one flavour are optimised up to this many ops in all, which is a
/// few seconds of LLVM's time. The largest are not, but still skip what a
/// change does not reach.
inline constexpr size_t mostOptimisedOversizeOps = 4000;
/// Strings joined deeper than this stay holes in an address's pattern.
inline constexpr unsigned deepestJoin = 3;
/// Constants are folded up to these sizes. A few lines that each double a
/// string or an array could otherwise exhaust the compiler's memory.
inline constexpr size_t longestFoldedText = 4096, largestFoldedArray = 1 << 20;
/// A link value is derived through this many levels of an expression, and
/// followed through this many ops on arrays and variables. Past either,
/// rounding is left to be reported at run time.
inline constexpr unsigned deepestLinkExpression = 6, longestLinkChain = 1000;

// The cost of an update.

/// A value that takes at most this many simple ops to recompute is not kept.
/// Keeping one costs a store and an entry in the undo log whenever it changes.
inline constexpr unsigned dearestRecomputed = 16;
/// A sum of at most this many terms, known when compiling, is added up afresh.
inline constexpr int64_t longestPlainSum = 8;
/// A change to one element of an array that is known to be this short counts as
/// reaching most of a sum over its readers. Updating one term costs as much as
/// adding this many in a vector loop.
inline constexpr int64_t longestDenseArray = 16;
/// The terms in a leaf of a tree of partial sums, and the children of a node.
/// Adding a leaf's terms in a vector loop costs about as much as one more
/// level.
inline constexpr int64_t sumTreeFanOut = 16;
/// A list of more changed elements counts as a change to all. Inserting into it
/// would by then cost more than the passes that it spares.
inline constexpr size_t longestChangeList = 1024;
/// With more changed cells, only their rows are known, as each question about a
/// change looks at all its cells.
inline constexpr size_t mostChangedCells = 32;
/// Past this many changed elements, merging their lists of readers costs more
/// than trying each pass.
inline constexpr size_t mostMergedReaders = 16;
/// After so many scans of a loop's indices for one changed element after
/// another, sorting them once is cheaper.
inline constexpr int64_t mostScans = 8;
/// Weights up to this length carry the logs of their shares. A longer array is
/// likely to be replaced before most of its classes are scored.
inline constexpr int64_t longestLogTable = 64;

// Memory.

/// A trace of more latents is unlikely to stay in the nearest caches.
inline constexpr size_t mostCachedSites = 4096;

/// The garbage, in bytes, that a loop with carried arrays may pile up before it
/// moves them. It rises to four times their size, which keeps moving linear.
inline constexpr int64_t loopGarbageBytes = 1 << 20;
/// The same for the arrays and histories of all particles.
inline constexpr int64_t particleGarbageBytes = 1 << 19;

} // namespace ppl::runtime::thresholds

#endif // PPL_RUNTIME_SUPPORT_THRESHOLDS_H
