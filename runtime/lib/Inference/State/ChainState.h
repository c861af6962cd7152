// The state of a Markov chain.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_CHAINSTATE_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_CHAINSTATE_H

#include "Verifier.h"

#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Inference/Start.h"
#include "ppl/Runtime/Support/Memory.h"

#include <numbers>
#include <utility>

namespace ppl::runtime {

/// A trace whose updates pass through the verifier, if there is one.
class ChainState {
public:
  ChainState(const Run &run, Random random, StartKind kind,
             bool isPruned = false)
      : trace(run.model, run.model.description.traceProgram(
                             isPruned ? "pruned" : run.settings.flavour())) {
    trace.random = random;
    hadHardStart = findStart(trace, run.start, kind);
    int64_t traceCount = run.share.partOf(run.settings.chains) *
                         std::max<int64_t>(run.settings.temperatures, 1);
    requireMemory(
        static_cast<double>(trace.bytes()) * static_cast<double>(traceCount),
        std::to_string(traceCount) + " traces", "--chains or --temperatures");
    if (run.settings.verifies)
      verifier = std::make_unique<Verifier>(trace);
  }

  [[gnu::always_inline]] Outcome update(Site site) {
    if (verifier) [[unlikely]]
      return updateAndVerify(site);
    return attempt(
        [&]() __attribute__((always_inline)) { return trace.update(site); });
  }
  Outcome updateAndRedraw(Site site, const std::vector<char> &statements) {
    return attempt([&] { return trace.updateAndRedraw(site, statements); });
  }
  Outcome updateTogether(std::span<const Site> sites,
                         std::span<const Word> values) {
    return attempt([&] { return trace.updateTogether(sites, values); });
  }

  /// Ends an update of any kind.
  [[gnu::always_inline]] void settle(bool isAccepted) {
    isAccepted ? trace.accept() : trace.discard();
    ++updateCount;

    if (verifier) [[unlikely]]
      verifySettled(isAccepted);
  }

  bool verifies() const { return verifier != nullptr; }

  /// For work that is no part of the chain, and that it does not go on from.
  void stopVerifying() {
    trace.setCallback(nullptr);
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
  /// Draws from the prior gave none, so it had to be searched for.
  bool hadHardStart = false;
  /// Some settled update would have changed the number of latents.
  bool hasTriedResizing = false;
  /// Of those that were settled.
  int64_t updateCount = 0;
  /// The operations that kernels have spent on it outside its trace.
  double otherWork = 0;
  std::vector<double> scratch;

private:
  [[gnu::noinline]] Outcome updateAndVerify(Site site) {
    verifier->beginUpdate(site);
    Outcome outcome = attempt([&] { return trace.update(site); });
    verifier->checkUpdate(site, outcome);
    isCheckingUpdate = true;
    return outcome;
  }
  [[gnu::noinline]] void verifySettled(bool isAccepted) {
    std::exchange(isCheckingUpdate, false) ? verifier->checkSettled(isAccepted)
                                           : verifier->follow();
  }

  template <typename Update>
  [[gnu::always_inline]] Outcome attempt(Update update) {
    constexpr double farFrom = -20;
    try {
      Outcome outcome = update();
      if (held && outcome == Outcome::Complete) [[unlikely]]
        if (!trace.contains(held->site) ||
            trace.valueOf(held->site) != held->value)
          return Outcome::Refused;
      return outcome;
    } catch (const Error &) {
      if (!forgivesFarFaults || !(trace.densityChange().prior < farFrom))
        throw;

      return Outcome::Refused;
    }
  }

  std::unique_ptr<Verifier> verifier;
  bool isCheckingUpdate = false;
};

/// The Metropolis rule. A log that is read off the bits of `uniform` settles
/// nearly every case, in one comparison that does not wait for a call.
inline bool accepts(double logRatio, double uniform) {
  // log2(1 + f) is within 0.008 of f + 0.3466 f (1 - f).
  constexpr double bulge = 0.3466, mostError = 0.006;
  constexpr uint64_t fractionBits = (uint64_t{1} << 52) - 1;
  auto bits = std::bit_cast<uint64_t>(uniform);
  double fraction =
      static_cast<double>(static_cast<int64_t>(bits & fractionBits)) * 0x1p-52;
  double roughLog =
      std::numbers::ln2 *
      (static_cast<double>(static_cast<int64_t>(bits >> 52) - 1023) + fraction +
       bulge * fraction * (1 - fraction));
  if (std::fabs(logRatio - roughLog) < mostError) [[unlikely]]
    return std::log(uniform) < logRatio;
  return roughLog < logRatio;
}

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_CHAINSTATE_H
