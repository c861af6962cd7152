// What a user can choose about a run.

#ifndef PPL_RUNTIME_INFERENCE_SETTINGS_H
#define PPL_RUNTIME_INFERENCE_SETTINGS_H

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace ppl::runtime {

enum class Method { Mcmc, Lmh, Smc, Bbvi, Prior };

/// In the order of `Method`.
inline constexpr std::string_view methodNames[] = {"mcmc", "lmh", "smc", "bbvi",
                                                   "prior"};

/// Each field is the option of `ppl run` with that name.
struct Settings {
  Method method = Method::Mcmc;
  uint64_t seed = 0;
  int64_t chains = 4;
  /// 0 for one a core.
  int64_t threads = 0;
  int64_t draws = 1000;
  int64_t warmup = 1000;
  int64_t thin = 1;
  /// 0 or 1 for no tempering.
  int64_t temperatures = 0;
  int64_t particles = 1000;
  int64_t steps = 1000;
  int64_t gradientSamples = 100;
  double learningRate = 0.1;
  bool usesBaseline = true;
  bool usesScoreFunction = false;
  bool isSliced = true;
  bool verifies = false;
  std::vector<std::string> keep = {};
  /// Warm-up may give `mcmc` several sweeps for each draw, if `thin` is 1. The
  /// command turns this off when `--thin` is given.
  bool choosesSweeps = true;
  /// `--log-lik`.
  bool writesLogLikelihoods = false;
  /// The names of the kernels and warm-up devices that `mcmc` leaves out.
  std::vector<std::string> without = {};

  bool runsChains() const {
    return method == Method::Mcmc || method == Method::Lmh;
  }
  int64_t chainCount() const { return runsChains() ? chains : 1; }
  size_t threadCount() const;

  /// The flavour of slices that the method needs, or "" for none.
  std::string flavour() const {
    if (method == Method::Smc && verifies)
      return "whole";
    if (!runsChains() && method != Method::Bbvi)
      return "";
    return !isSliced ? "whole" : runsChains() ? "update" : "blanket";
  }
  /// Whether the chains leave out what no observation depends on, and draw it
  /// for kept draws only.
  bool prunesPredictions() const { return method == Method::Mcmc && isSliced; }
  bool usesGradients() const {
    return method == Method::Mcmc || (method == Method::Bbvi && isSliced &&
                                      usesBaseline && !usesScoreFunction);
  }
  bool needsResumeFunctions() const {
    return verifies || writesLogLikelihoods || method == Method::Smc ||
           method == Method::Prior;
  }

  /// Throws if a value is out of range, or the run cannot fit in memory.
  void check() const;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_INFERENCE_SETTINGS_H
