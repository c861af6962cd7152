// The state of a Markov chain.

#ifndef PPL_RUNTIME_LIB_INFERENCE_WALKER_H
#define PPL_RUNTIME_LIB_INFERENCE_WALKER_H

#include "Verifier.h"

#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Inference/Start.h"
#include "ppl/Runtime/Support/Memory.h"

#include <utility>

namespace ppl::runtime {

/// A trace whose updates pass through the verifier, if there is one.
class Walker {
public:
  Walker(const Run &run, Random random, StartKind kind, bool isPruned = false)
      : trace(run.model, run.model.description.traceProgram(
                             isPruned ? "pruned" : run.settings.flavour())) {
    trace.random = random;
    findStart(trace, run.start, kind);
    int64_t traceCount = run.share.partOf(run.settings.chains) *
                         std::max<int64_t>(run.settings.temperatures, 1);
    requireMemory(
        static_cast<double>(trace.bytes()) * static_cast<double>(traceCount),
        std::to_string(traceCount) + " traces", "--chains or --temperatures");
    if (run.settings.verifies)
      verifier = std::make_unique<Verifier>(trace);
  }

  Outcome update(Site site) {
    if (verifier) [[unlikely]]
      verifier->beginUpdate(site);
    Outcome outcome = attempt([&] { return trace.update(site); });
    if (verifier) [[unlikely]] {
      verifier->checkUpdate(site, outcome);
      isCheckingUpdate = true;
    }
    return outcome;
  }
  Outcome updateAndRedraw(Site site, const std::vector<char> &statements) {
    return attempt([&] { return trace.updateAndRedraw(site, statements); });
  }
  Outcome updateTogether(std::span<const Site> sites,
                         std::span<const Word> values) {
    return attempt([&] { return trace.updateTogether(sites, values); });
  }

  /// Ends an update of any kind.
  void settle(bool isAccepted) {
    isAccepted ? trace.accept() : trace.discard();
    if (verifier) [[unlikely]]
      std::exchange(isCheckingUpdate, false)
          ? verifier->checkSettled(isAccepted)
          : verifier->follow();
  }

  /// For work that is no part of the chain, and that it does not go on from.
  void stopVerifying() {
    trace.drawer = nullptr;
    verifier.reset();
  }

  Trace trace;
  /// A site that must keep its value; updates that would change it are refused.
  struct Held {
    Site site;
    Word value;
  };
  std::optional<Held> held;
  /// For kernels that probe far beyond where the prior has mass. A fault out
  /// there says nothing of the model, and only rules the probe out.
  bool forgivesFarFaults = false;
  /// Some settled update would have changed the number of latents.
  bool hasTriedResizing = false;
  std::vector<double> scratch;

private:
  template <typename Update>
  Outcome attempt(Update update) {
    constexpr double farFrom = -20;
    try {
      Outcome outcome = update();
      if (held && outcome == Outcome::Complete) [[unlikely]]
        if (!trace.contains(held->site) ||
            trace.valueOf(held->site) != held->value)
          return Outcome::Refused;
      return outcome;
    } catch (const Error &) {
      if (!forgivesFarFaults || !(trace.change.prior < farFrom))
        throw;
      trace.redrawn = nullptr;
      return Outcome::Refused;
    }
  }

  std::unique_ptr<Verifier> verifier;
  bool isCheckingUpdate = false;
};

/// The Metropolis rule. Bounds from the series of `exp` settle most cases.
inline bool accepts(double logRatio, double uniform) {
  if (uniform < 1 + logRatio)
    return true;
  if (logRatio < 0 && uniform * (1 - logRatio * (1 - logRatio / 2)) > 1)
    return false;
  return uniform < std::exp(logRatio);
}

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_WALKER_H
