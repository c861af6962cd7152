// Counts the work that is done on a chain.

#ifndef PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_COSTMODEL_H
#define PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_COSTMODEL_H

#include "State/ChainState.h"

namespace ppl::runtime {

class CostModel {
public:
  /// Finds what a log density costs in this model, on average.
  explicit CostModel(Trace &trace);

  /// In operations, since the chain began.
  double workOn(const ChainState &chain) const {
    return workOfEvaluation * asReal(chain.trace.machine().evaluations) +
           tuning::workOfUpdate *
               asReal(chain.updateCount + chain.trace.placedCount) +
           chain.otherWork;
  }

  double workOfExecution;

private:
  double workOfEvaluation;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_ADAPTATION_COSTMODEL_H
