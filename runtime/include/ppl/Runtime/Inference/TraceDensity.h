// The log density of a trace that the user gives.

#ifndef PPL_RUNTIME_INFERENCE_TRACEDENSITY_H
#define PPL_RUNTIME_INFERENCE_TRACEDENSITY_H

#include "ppl/Runtime/Model/BoundModel.h"

namespace ppl::runtime {

struct TraceDensity {
  /// The derivatives by one real latent, row by row. A matrix is square.
  struct Derivatives {
    std::string address;
    unsigned rank;
    std::vector<double> reals = {};
  };

  double total = 0;
  /// The sum over each factor's sites, from factor 1.
  std::vector<double> factors;
  std::vector<Diagnostic> warnings = {};
  /// In execution order. Where the density is zero, it is empty.
  std::optional<std::vector<Derivatives>> gradient = {};
};

struct GradientOptions {
  bool isWanted = false;
  /// Throws if it disagrees with differences.
  bool verifies = false;
};

/// Throws if the model needs an address that `values` lacks.
TraceDensity densityOfTrace(const BoundModel &model,
                            const AddressValues &values,
                            GradientOptions gradient = {});

} // namespace ppl::runtime

#endif // PPL_RUNTIME_INFERENCE_TRACEDENSITY_H
