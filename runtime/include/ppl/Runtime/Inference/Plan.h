// Which kernels `mcmc` gives to which latents, and how often each runs.

#ifndef PPL_RUNTIME_INFERENCE_PLAN_H
#define PPL_RUNTIME_INFERENCE_PLAN_H

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ppl::runtime {

struct Description;
class JsonWriter;

/// What `--without` can leave out: the kernels, best first, and then the
/// devices of warm-up.
enum class Part {
  Nuts,
  SummedLabel,
  SummedChain,
  Refit,
  SplitMerge,
  Clusters,
  Particles,
  Gibbs,
  Slice,
  TransDimensional,
  Redraw,
  Pilots,
  Lbfgs,
  Centring,
  LowRank,
};

/// In the order of `Part`.
inline constexpr std::string_view partNames[] = {
    "nuts",     "summed label", "summed chain", "refit",    "split-merge",
    "clusters", "particles",    "gibbs",        "slice",    "trans-dimensional",
    "redraw",   "pilots",       "l-bfgs",       "centring", "low-rank"};

inline std::string_view nameOf(Part part) {
  return partNames[static_cast<size_t>(part)];
}

/// Whether it makes Metropolis-Hastings proposals that can change a whole
/// component of the model.
inline bool isJump(Part part) {
  return part > Part::SummedChain && part != Part::Gibbs && part != Part::Slice;
}

/// Throws, listing the names, if no part has this one. `-` may stand for a
/// space.
Part partNamed(std::string_view name);

struct Plan {
  /// A kernel, and the block of latent statements that it is there to move.
  struct Entry {
    Part kernel;
    std::vector<int64_t> block;
    /// A lead is the best guess for its block, and always gets a fair share of
    /// the work. Any other entry has to earn more than a token share.
    bool isLead = false;
    /// Steps in a sweep: a whole number, or one over a power of 2. It is 0
    /// for a kernel that cannot be afforded, or never moved in warm-up.
    double frequency = 1;
  };

  /// Why a kernel does not take a statement.
  struct Refusal {
    Part kernel;
    int64_t statement;
    std::string reason;
  };

  /// As users know it: NUTS moves a label by summing it out.
  Part kernelFor(const Entry &entry, int64_t statement) const;
  /// Best first. One that does not run is no lead.
  std::vector<Part> kernelsOf(int64_t statement, bool areLeads) const;
  void write(JsonWriter &json, const Description &description) const;

  /// In the order of a sweep.
  std::vector<Entry> entries;
  std::vector<Refusal> refusals;
  /// The statements that are summed out, with the kernel that draws them back.
  std::map<int64_t, Part> summed;
  int64_t sweepsPerDraw = 1;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_INFERENCE_PLAN_H
