// The kernel that proposes a whole path by a particle filter.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_PARTICLES_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_PARTICLES_H

#include "Kernel.h"
#include "Smc/ParticleFilter.h"
#include "State/Bijector.h"

namespace ppl::runtime {

class FittedProposal;

/// Particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein,
/// 2010). It proposes the *parameters*, if they are few, and the filter then
/// proposes the *path*: a series of counts, say, or a tree. All other latents
/// keep their values.
class Particles final : public Kernel {
public:
  /// Every trace has the same sites of the parameters, and no latent but the
  /// path depends on the path.
  Particles(Trace &trace, std::span<const int64_t> parameters,
            std::span<const int64_t> path);
  ~Particles() override;

  bool movesParameters() const { return proposal != nullptr; }

  /// Chooses the number of particles. Until the other kernels prove so slow
  /// that enough can be afforded, there are none.
  void adapt(ChainState &chain, const WindowEnd &window) override;
  std::optional<double> expectedWork() const override { return workOfRun; }

private:
  struct Parameter {
    /// Among the fixed values.
    size_t place;
    Bijector bijector;
  };

  struct State {
    /// Of all sites off the path, in the order of execution.
    std::vector<Word> fixed;
    std::vector<double> free;
    /// With the Jacobian of the parameters.
    double logEstimate = 0;
  };

  void move(Transition &transition) override;
  bool propose(Transition &transition);
  /// Moves the trace to a particle of the last run.
  bool pickPath(ChainState &chain);
  void read(Trace &trace);
  /// Sets the parameters from `free`, and gives the log Jacobian.
  double constrain(State &state);
  double varianceOfEstimate(Random &random);

  ParticleFilter filter;
  /// By statement.
  std::vector<char> isParameter, isFixed;
  std::vector<Parameter> parameters;
  /// Null if the parameters are left to other kernels.
  std::unique_ptr<FittedProposal> proposal;
  std::optional<Snapshot> snapshot;
  State current, proposed;
  /// When `current` was last right.
  ChainState::Stamp locatedAt = {};
  Arena arena;
  double workOfRun = INFINITY;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_PARTICLES_H
