// The interface of the Markov kernels that `mcmc` takes in turn.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_KERNEL_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_KERNEL_H

#include "Transition.h"

namespace ppl::runtime {

/// One way of moving a trace. It owns its tuning but no state of the chain, as
/// a ladder of temperatures hands it a different chain from sweep to sweep.
class Kernel {
public:
  virtual ~Kernel() = default;

  /// Takes its turn in a sweep. During warm-up it also adapts; afterwards it
  /// leaves the tempered posterior invariant.
  virtual void step(Transition &transition) = 0;

  /// Whether it decides when the statement's single-site kernel runs.
  virtual bool moves(int64_t statement) const { return false; }

  /// Appends what `--stats` shows of it.
  virtual void report(std::vector<KernelStatistics> &list) const = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_KERNEL_H
