#include "CostModel.h"

#include "Gradient/SmoothState.h"

namespace ppl::runtime {

/// A trace counts only its densities. The rest of an execution shows in the
/// arrays that it makes, and in the operations that its gradient counts.
CostModel::CostModel(Trace &trace) {
  int64_t before = trace.machine().evaluations;
  trace.updateTogether({}, {});
  double work = 2 * asReal(trace.scratchBytes());
  trace.discard();
  double count =
      asReal(std::max<int64_t>(trace.machine().evaluations - before, 1));
  if (const GradientProgram *program = gradientFor(trace)) {
    SmoothState state(trace, *program);
    Point gradient(state.position.size());
    state.density.evaluate(state.position, gradient);
    work = std::max(work, state.density.work());
  }
  workOfEvaluation = std::max(work / count, tuning::workOfDensity);
  workOfExecution = workOfEvaluation * count;
}

} // namespace ppl::runtime
