// The log density of a trace that the user gives.

#ifndef PPL_RUNTIME_INFERENCE_TRACEDENSITY_H
#define PPL_RUNTIME_INFERENCE_TRACEDENSITY_H

#include "ppl/Runtime/Model/BoundModel.h"

namespace ppl::runtime {

struct TraceDensity {
  double total = 0;
  /// The sum over each factor's sites, from factor 1.
  std::vector<double> factors;
  std::vector<Diagnostic> warnings;
};

/// Throws if the model needs an address that `values` lacks.
TraceDensity densityOfTrace(const BoundModel &model,
                            const AddressValues &values);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_INFERENCE_TRACEDENSITY_H
