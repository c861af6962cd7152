// Changes a switch, and refits the reals as it does.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_REFIT_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_REFIT_H

#include "Gradient/Laplace.h"
#include "Gradient/SmoothState.h"
#include "Kernel.h"
#include "State/Snapshot.h"

namespace ppl::runtime {

/// For a part of a model whose latents are some ints, the *switches*, and
/// smooth reals. Each setting of the switches has a Gaussian at the mode of the
/// reals. A jump changes one switch or swaps two, and carries the reals from
/// one Gaussian to the other (Green, 2003). It does not matter whether a switch
/// adds sites, multiplies them by 0 or widens their prior.
///
/// A Gaussian depends on its setting alone, so keeping it adapts nothing.
class Refit final : public Kernel {
public:
  /// No other latent shares a factor with these statements.
  Refit(Trace &trace, const GradientProgram &program,
        std::span<const int64_t> switches, std::span<const int64_t> reals);

  /// Widens the ranges within which switches are proposed.
  void adapt(ChainState &chain, const WindowEnd &) override {
    learnRanges(chain.trace);
  }

private:
  /// By switch statement, in execution order.
  using Setting = std::vector<std::vector<Word>>;
  /// By real statement: its coordinates, as NUTS has them before warm-up.
  using Coordinates = std::vector<Point>;

  struct Fit {
    /// By real statement: its number of coordinates.
    std::vector<size_t> sizes;
    Laplace gaussian;
  };

  struct State {
    Setting setting;
    Coordinates coordinates = {};
    /// Tempered, and with the Jacobian of the coordinates.
    double logDensity = 0;
    const Fit *fit = nullptr;
  };

  /// Where an execution gets its reals.
  enum class Source { Coordinates, Start, Prior };

  void move(Transition &transition) override;
  void learnRanges(Trace &trace);
  bool execute(Transition &transition, State &state, Source source);
  const Fit *fitOf(Transition &transition, const Setting &setting);
  std::optional<Fit> makeFit(Transition &transition, const Setting &setting);
  bool change(Setting &setting, Random &random) const;
  bool jump(Transition &transition, State &state);

  SmoothState smooth;
  std::vector<int64_t> switches, reals;
  /// By statement: its place among those, or -1.
  std::vector<int64_t> places;
  /// By switch statement: the values that warm-up has seen it allow, unless
  /// they are many.
  std::vector<std::optional<std::pair<Word, Word>>> ranges;
  std::map<Setting, std::optional<Fit>> fits;
  size_t keptNumbers = 0;
  /// The trace at the start of a step.
  std::optional<Snapshot> start;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_REFIT_H
