// Gradients of the ELBO through the values of the smooth latents.

#ifndef PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_PATHWISE_H
#define PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_PATHWISE_H

#include "Family.h"
#include "Gradient/SmoothState.h"

namespace ppl::runtime {

class JointGaussian;
struct VariationalFactor;

/// The reparameterisation estimator, without the score term, whose mean is 0
/// (Roeder, Wu and Duvenaud, 2017). It cannot see a jump or a hard constraint,
/// so it watches for those.
class Pathwise {
public:
  Pathwise(Trace &trace, const GradientProgram &program, bool verifies);

  ~Pathwise();

  bool takes(int64_t statement) const {
    return !density.program.holds(statement);
  }

  /// Starts a sample. Gives the log density of the joint Gaussian's draw.
  double begin(Random &random);
  /// Gives a site its value, and what that adds to the log density of the fit.
  Family::Sample draw(int64_t statement, VariationalFactor &factor,
                      const Support &support, Trace &trace);
  /// Adds the gradient at a whole sample to its factors. Gives false if it has
  /// none.
  bool add(Trace &trace);
  /// Between steps: makes the joint Gaussian if it can, and looks for a jump.
  void review(Trace &trace);

  std::unique_ptr<JointGaussian> joint;
  /// The estimate may be biased.
  bool hasFailed = false;

private:
  struct Drawn {
    VariationalFactor *factor;
    /// Among the density's coordinates.
    size_t first = 0;
  };

  void join(const Trace &trace);
  void optimiseFrom(Point &locations, Reals scales);
  double unitOf(size_t statement) const;

  SmoothState state;
  SmoothDensity &density = state.density;
  Point &position = state.position;
  bool verifies;
  /// By statement, in execution order.
  std::vector<std::vector<Drawn>> drawn;
  Point gradient, jointGradient;
  /// The last sample was whole, and the density is still laid out for it.
  bool isAtSample = false;
  bool hasTriedJoining = false;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_VARIATIONAL_PATHWISE_H
