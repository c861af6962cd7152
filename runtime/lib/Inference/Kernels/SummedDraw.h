// Draws all the sites of labels and hidden chains from their exact conditional
// distribution, where NUTS is not there to do so.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SUMMEDDRAW_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SUMMEDDRAW_H

#include "Gradient/SmoothState.h"
#include "Kernel.h"

namespace ppl::runtime {

/// The sum covers the classes that warm-up has seen. While a site lies outside
/// them the kernel does nothing, so it is a Gibbs update within those classes.
class SummedDraw final : public Kernel {
public:
  /// Beside NUTS, it runs too seldom to see every class.
  SummedDraw(Trace &trace, const GradientProgram &program, bool isAlone)
      : state(trace, program), isAlone(isAlone) {
    state.read(trace);
  }

  bool hasOutgrownSums(bool hasExplored) const override {
    return state.density.hasOutgrown(hasExplored && isAlone);
  }

private:
  void move(Transition &transition) override {
    ChainState &chain = transition.chain;
    state.learnsClasses = transition.isAdapting();
    if (!state.read(chain.trace))
      return;
    transition.settle(state.drawAt(chain.trace, state.position));
    chain.otherWork += state.density.work();
  }

  SmoothState state;
  bool isAlone;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SUMMEDDRAW_H
