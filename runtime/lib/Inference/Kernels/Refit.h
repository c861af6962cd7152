// Changes a switch, and refits the reals as it does.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_REFIT_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_REFIT_H

#include "Gradient/Laplace.h"
#include "Gradient/TraceBijector.h"
#include "Kernel.h"

namespace ppl::runtime {

/// For models whose latents are some ints, the *switches*, and smooth reals.
/// Each setting of the switches has a Gaussian at the mode of the reals. A jump
/// changes one switch or swaps two, and carries the reals from one Gaussian to
/// the other (Green, 2003). It does not matter whether a switch adds sites,
/// multiplies them by 0 or widens their prior.
///
/// A Gaussian depends on its setting alone, so keeping it adapts nothing.
class Refit final : public Kernel {
public:
  static bool suits(const Trace &trace, const GradientProgram &program);
  Refit(const Trace &trace, const GradientProgram &program);

  void step(Transition &transition) override;
  void report(std::vector<KernelStatistics> &list) const override;

private:
  /// By statement; empty for the reals.
  using Setting = SiteValues;
  struct Fit {
    /// Of one trace with that setting.
    SiteValues values;
    /// By statement: its number of coordinates.
    std::vector<size_t> sizes;
    Laplace gaussian;
  };
  struct State {
    Setting setting;
    const Fit *fit = nullptr;
    Point position = {};
    /// Of the standard vector, and tempered.
    double logDensity = 0;
  };
  struct Switch {
    int64_t statement;
    KernelStatistics statistics;
    /// The classes that warm-up has seen, unless they are many.
    std::optional<std::pair<Word, Word>> range = {};
  };

  void learnRanges(Trace &trace);
  bool execute(Trace &trace, std::optional<Reals> position,
               const SiteValues &values);
  const Fit *fitOf(Trace &trace, const Setting &setting);
  std::optional<Fit> makeFit(Trace &trace, const Setting &setting);
  double logDensityOf(const Transition &transition) const;
  Switch *change(Setting &setting, Random &random);
  void jump(const Transition &transition, State &state);

  SmoothDensity density;
  TraceBijector bijector{density};
  std::vector<Switch> switches;
  std::map<Setting, std::optional<Fit>> fits;
  /// Holds the arrays of the fits' values.
  Arena arrays;
  size_t keptNumbers = 0;

  Chance chance;
  double workOfJump = 0;
  bool hasJumped = false;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_REFIT_H
