// Runs Markov chains on threads, and keeps their draws.

#ifndef PPL_RUNTIME_LIB_INFERENCE_CHAINS_H
#define PPL_RUNTIME_LIB_INFERENCE_CHAINS_H

#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Inference/WriteDraw.h"

namespace ppl::runtime {

class Chain {
public:
  virtual ~Chain() = default;

  virtual void advance(int64_t iterations) = 0;
  virtual void endWarmUp() = 0;
  /// Sends the present state as a draw.
  virtual void keepDraw(DrawWriter &writer) = 0;
  /// Called once, after the last draw, unless the run is stopped. The chain may
  /// use up its state to check its draws.
  virtual void finish() {}
  virtual void addTo(Statistics &statistics) const = 0;
};

/// `makeChain` finds the start of the chain with that number. Progress is
/// reported every `batch` iterations.
void runChains(
    Run &run, int64_t batch,
    const std::function<std::unique_ptr<Chain>(size_t, Random)> &makeChain);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_CHAINS_H
