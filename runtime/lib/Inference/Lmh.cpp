// Single-site Metropolis-Hastings, at a site that is picked uniformly.

#include "Chains.h"
#include "Methods.h"
#include "Walker.h"
#include "ppl/Runtime/Inference/WriteDraw.h"

namespace ppl::runtime {

namespace {
class LmhChain : public Chain {
public:
  LmhChain(const Run &run, Random random)
      : walker(run, random, StartKind::Prior) {}

  void advance(int64_t iterations) override {
    updates += iterations;
    int64_t count = 0;
    for (int64_t i = 0; i < iterations; ++i)
      count += step();
    accepted += count;
  }

  void endWarmUp() override { walker.trace.endWarmUp(); }

  void keepDraw(DrawWriter &writer) override {
    writeDraw(walker.trace, writer);
  }

  void addTo(Figures &figures) const override {
    figures.add(walker.trace);
    figures.updates += updates;
    figures.accepted += accepted;
  }

private:
  [[gnu::always_inline]] bool step() {
    Trace &trace = walker.trace;
    size_t count = trace.latents().size();
    if (count == 0) [[unlikely]]
      return true;
    Site site = trace.latents()[trace.random.below(count)];
    // Drawn whatever happens, so that slicing leaves the stream as it is.
    double uniform = trace.random.uniform();
    Outcome outcome = walker.update(site);
    if (outcome != Outcome::Complete) {
      walker.settle(/*isAccepted=*/false);
      return outcome == Outcome::Unchanged;
    }
    if (trace.proposalChangesStructure())
      uniform *= static_cast<double>(trace.proposedLatentCount()) /
                 static_cast<double>(count);
    bool isAccepted =
        accepts(trace.change.total() + trace.logProposalRatio, uniform);
    walker.settle(isAccepted);
    return isAccepted;
  }

  Walker walker;
  int64_t updates = 0;
  int64_t accepted = 0;
};
} // namespace

void runLmh(Run &run) {
  constexpr int64_t batch = 1024;
  runChains(run, batch, [&](Random random) {
    return std::make_unique<LmhChain>(run, random);
  });
}

} // namespace ppl::runtime
