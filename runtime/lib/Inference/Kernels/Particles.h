// The kernel that proposes a whole path by a particle filter.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_PARTICLES_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_PARTICLES_H

#include "Kernel.h"
#include "Smc/ParticleFilter.h"
#include "State/Bijector.h"

namespace ppl::runtime {

class FittedProposal;

/// Particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein,
/// 2010). The *parameters* are the reals that every trace has, and that depend
/// only on each other. It proposes them, if they are few, and the filter then
/// proposes all the other latents: a path of counts, say, or a tree.
class Particles final : public Kernel {
public:
  /// Null if the model has no path, or no resume functions.
  static std::unique_ptr<Particles> plan(Trace &trace);
  explicit Particles(Trace &trace);
  ~Particles() override;

  /// Of a step, in operations.
  static constexpr double mostWork = 1.2e7;

  /// Chooses the number of particles, so that a step takes at most `allowance`
  /// operations. Gives false if the filter is then too noisy.
  bool tune(ChainState &chain, double workOfEvaluation,
            double allowance = mostWork);
  /// Whether warm-up has little more to teach it.
  bool isSettled() const { return statistics.proposals > 300; }
  /// Of the proposals since it was tuned.
  double acceptance() const { return acceptedSinceTuning / triedSinceTuning; }
  bool movesAll() const { return proposal || parameters.empty(); }

  void step(Transition &transition) override;
  void report(std::vector<KernelStatistics> &list) const override {
    list.push_back(statistics);
  }

private:
  struct Parameter {
    int64_t statement;
    size_t ordinal;
    Bijector bijector;
  };
  struct State {
    std::unique_ptr<Snapshot> snapshot;
    std::vector<Word> values;
    std::vector<double> free;
    /// With the Jacobian of the parameters.
    double logEstimate = 0;
  };

  void readParameters(Trace &trace);
  /// Sets the values from `free`, and gives the log Jacobian.
  double constrain(State &state);
  double varianceOfEstimate(Random &random);

  ParticleFilter filter;
  /// In the order of execution.
  std::vector<Parameter> parameters;
  bool hasPath = false;
  /// Null if the parameters are left to other kernels.
  std::unique_ptr<FittedProposal> proposal;
  State current, proposed;
  /// The chain, and its trace's version, when `current` was last right.
  std::pair<const ChainState *, int64_t> locatedAt = {};
  Arena arena;
  double workOfSite = 0, triedSinceTuning = 0, acceptedSinceTuning = 0;
  KernelStatistics statistics = {.kernel = "particles"};
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_PARTICLES_H
