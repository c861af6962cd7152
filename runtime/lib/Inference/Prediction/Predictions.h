// Draws what no observation depends on, for kept draws only.

#ifndef PPL_RUNTIME_LIB_INFERENCE_PREDICTION_PREDICTIONS_H
#define PPL_RUNTIME_LIB_INFERENCE_PREDICTION_PREDICTIONS_H

#include "ppl/Runtime/Execution/DrawWriter.h"
#include "ppl/Runtime/Execution/Runner.h"
#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// A predictive site adds nothing to the posterior of the others, but in a
/// trace it holds its parents in place as data would. So the chain runs on the
/// pruned model, and this completes its states.
///
/// The exception is a prediction whose parameters are not valid, which gives
/// the whole trace density zero. Leaving such states out of the draws has just
/// that effect.
class Predictions {
public:
  /// Whether the run has predictive statements, none of which is observed.
  static bool canBePruned(const Run &run);

  Predictions(const Run &run, Random random);

  /// Sends a draw. Gives false, and sends nothing, if a prediction rules it
  /// out.
  bool complete(Trace &pruned, DrawWriter &writer);

  void addTo(Statistics &statistics) const;

private:
  Word valueOf(const Suspension &pending, DrawWriter &writer);

  Runner runner;
  const AddressValues &start;
  /// By statement: the trace's values, and how many of them have been used.
  std::vector<std::vector<Word>> values;
  std::vector<size_t> used;
  /// By statement.
  std::vector<int64_t> drawCounts;
  double logDensity = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_PREDICTION_PREDICTIONS_H
