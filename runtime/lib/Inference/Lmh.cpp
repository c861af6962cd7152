// Single-site Metropolis-Hastings, at a site that is picked uniformly.

#include "Chains.h"
#include "Methods.h"
#include "State/ChainState.h"
#include "ppl/Runtime/Inference/WriteDraw.h"

namespace ppl::runtime {

namespace {
class LmhChain : public Chain {
public:
  LmhChain(const Run &run, Random random)
      : choices(random.next()), chain(run, random, StartKind::Prior) {
    for (uint64_t &bits : picks)
      bits = choices.next();
  }

  void advance(int64_t iterations) override {
    updates += iterations;
    int64_t count = 0;
    for (int64_t i = 0; i < iterations; ++i)
      count += step();
    accepted += count;
  }

  void endWarmUp() override { chain.trace.endWarmUp(); }

  void keepDraw(DrawWriter &writer) override { writeDraw(chain.trace, writer); }

  void addTo(Statistics &statistics) const override {
    statistics.add(chain.trace.machine());
    statistics.updates += updates;
    statistics.accepted += accepted;
  }

private:
  /// Uniform to within one part in 2^32, which no run could detect.
  static const Site &pick(const std::vector<Site> &latents, uint64_t bits) {
    return latents[static_cast<size_t>(__uint128_t{bits} * latents.size() >>
                                       64)];
  }

  /// Sites are picked two steps ahead. In a large trace, the time of an update
  /// is otherwise mostly spent waiting for them to come from memory.
  [[gnu::always_inline]] Site nextSite(const Trace &trace) {
    const std::vector<Site> &latents = trace.latents();
    Site site = pick(latents, picks[0]);
    picks = {picks[1], choices.next()};
    if (latents.size() > thresholds::mostCachedSites) {
      trace.prefetch(pick(latents, picks[0]));
      __builtin_prefetch(&pick(latents, picks[1]));
    }
    return site;
  }

  [[gnu::always_inline]] bool step() {
    Trace &trace = chain.trace;
    size_t count = trace.latents().size();
    if (count == 0) [[unlikely]]
      return true;
    Site site = nextSite(trace);
    double uniform = choices.uniform();
    Outcome outcome = chain.update(site);
    if (outcome != Outcome::Complete) {
      chain.settle(/*isAccepted=*/false);
      return outcome == Outcome::Unchanged;
    }
    if (trace.proposalChangesStructure())
      uniform *= static_cast<double>(trace.proposedLatentCount()) /
                 static_cast<double>(count);
    bool isAccepted = accepts(
        trace.densityChange().total() + trace.proposalLogRatio(), uniform);
    chain.settle(isAccepted);
    return isAccepted;
  }

  /// A stream apart from the trace's, of which slices draw less than whole
  /// executions do.
  Random choices;
  std::array<uint64_t, 2> picks;
  ChainState chain;
  int64_t updates = 0;
  int64_t accepted = 0;
};
} // namespace

void runLmh(Run &run) {
  runChains(run, tuning::batch, [&](size_t, Random random) {
    return std::make_unique<LmhChain>(run, random);
  });
}

} // namespace ppl::runtime
