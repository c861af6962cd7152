// The state of a Markov chain.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_CHAINSTATE_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_CHAINSTATE_H

#include "ScopedCallback.h"
#include "Sites.h"
#include "Tuning.h"
#include "Verifier.h"

#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Inference/Start.h"

namespace ppl::runtime {

/// A trace whose updates pass through the verifier, if there is one.
class ChainState {
public:
  /// Finds a start. Only `mcmc` asks for a modest one.
  ChainState(const Run &run, Random random, StartKind kind,
             bool isPruned = false);

  [[gnu::always_inline]] Outcome update(Site site) {
    if (verifier) [[unlikely]]
      return updateAndVerify(site);
    return attempt(site, [&]() __attribute__((always_inline)) {
      return trace.update(site);
    });
  }
  Outcome updateAndRedraw(Site site, const std::vector<char> &statements) {
    return attempt(site,
                   [&] { return trace.updateAndRedraw(site, statements); });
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

  /// It differs whenever the trace may, also between two chain states.
  using Stamp = std::pair<const ChainState *, int64_t>;
  Stamp stamp() const { return {this, trace.version()}; }

  Trace trace;
  /// If it is set, it has to allow each open update, given the statement that
  /// was visited.
  std::function<bool(int64_t statement)> hold;
  /// By statement: the accepted updates that changed the structure.
  std::map<int64_t, int64_t> restructurings;
  /// Draws from the prior gave no start, so it had to be searched for.
  bool hadHardStart = false;
  /// Of those that were settled.
  int64_t updateCount = 0;
  /// The operations that kernels have spent on it outside its trace.
  double otherWork = 0;

private:
  Outcome updateAndVerify(Site site);
  void verifySettled(bool isAccepted);
  /// Of a fault that is being handled.
  bool forgives(const Error &fault);

  template <typename Update>
  [[gnu::always_inline]] Outcome attempt(Site site, Update update) {
    try {
      Outcome outcome = update();
      if (hold && outcome == Outcome::Complete) [[unlikely]]
        return hold(site.statement) ? outcome : Outcome::Refused;
      return outcome;
    } catch (const Error &fault) {
      if (!forgives(fault))
        throw;
      return Outcome::Refused;
    }
  }

  std::unique_ptr<Verifier> verifier;
  bool isCheckingUpdate = false;
  /// Its kernels probe far beyond where the prior has mass.
  bool forgivesFarFaults;
};

/// Replaces the trace by an execution whose latents `choose` gives. A fault
/// only rules that execution out, and leaves the trace empty.
template <typename Choose>
bool tryExecuting(Trace &trace, Choose choose) {
  ScopedCallback callback(trace, std::move(choose));
  try {
    return trace.restart() == Outcome::Complete;
  } catch (const Error &) {
    trace.discard();
    return false;
  }
}

/// The Metropolis rule. As 1 - 1 / u <= log(u) <= u - 1, most cases need no
/// log.
inline bool accepts(double logRatio, double uniform) {
  if (!(logRatio * uniform > uniform - 1))
    return false;
  return logRatio > uniform - 1 || logRatio > std::log(uniform);
}

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_CHAINSTATE_H
