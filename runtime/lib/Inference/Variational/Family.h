// The distributions that `bbvi` fits to one address.

#ifndef PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_FAMILY_H
#define PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_FAMILY_H

#include "State/Bijector.h"

#include "ppl/Runtime/Distributions/Random.h"

namespace ppl::runtime {

/// Its parameters are either logits, or pairs of a location and a log scale.
class Family {
public:
  /// Starts near the prior of the site at which the address is first met.
  static std::unique_ptr<Family> make(const Distribution &prior,
                                      const Parameters &parameters,
                                      Random &random, Arena &arena);
  virtual ~Family() = default;

  /// Whether a site with this support takes the same family.
  bool fits(const Support &other) const;

  struct Sample {
    Word value;
    double logDensity;
  };
  /// Writes the gradient of the log density by each parameter to `scores`.
  virtual Sample draw(const Support &support, Random &random, Arena &arena,
                      double *scores) = 0;
  /// Call after changing the parameters.
  virtual void refresh() = 0;

  std::vector<double> parameters;
  bool hasLogits = false;

protected:
  explicit Family(const Support &support) : support(support) {}

  Support support;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_FAMILY_H
