// The kernel that moves the sites of one statement, one at a time.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEKERNEL_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEKERNEL_H

#include "Kernel.h"
#include "Marginal.h"

namespace ppl::runtime {

/// It updates the first, second, ... site for as long as there is one. A move
/// leaves all before its site as it was, so each step is reversible and needs
/// no ratio of lengths. Step sizes belong to positions in the loops, which a
/// move cannot change either.
class SiteKernel final : public Kernel {
public:
  SiteKernel(const Trace &trace, int64_t statement);

  void step(Transition &transition) override;
  void report(std::vector<KernelStatistics> &list) const override;

  /// Of the slices of a typical site, on its unconstrained scale.
  double width() const { return usualWidth.value; }

  const int64_t statement;

private:
  enum class Method { Gibbs, Slice, Metropolis };
  struct Tuning {
    /// 0 until the position is first met.
    Width width = {0};
    Marginal marginal = {};
  };

  void updateSite(const Transition &transition, Site site);
  void sliceElements(const Transition &transition, Site site);
  void moveElement(const Transition &transition, Site site, int64_t element,
                   Tuning &tuning) const;
  Tuning &tuningOf(Site site, int64_t element);
  template <typename Move>
  void withTuning(const Transition &transition, Site site, int64_t element,
                  Move move);

  Method method;
  SupportKind support;
  bool isArray;
  /// Its sites then have no position but their number in execution order.
  bool isInRecursion;
  int64_t ordinal = 0;
  KernelStatistics statistics;
  /// For sites and elements that warm-up did not meet.
  Width usualWidth;
  Chance priorTurnChance;
  /// How often it has taken its turn, which may not be in every sweep.
  int64_t turnCount = 0;
  int64_t updates = 0;
  /// By outer pass, pass and element. For scalars, only the last two levels are
  /// used, so that the tunings of a loop lie side by side.
  std::vector<std::vector<std::vector<Tuning>>> tunings;
};

/// The site kernels of a sweep, from whose experience the others start.
class SiteKernels {
public:
  explicit SiteKernels(const Trace &trace);

  /// The statement is a latent that can run.
  const SiteKernel &of(int64_t statement) const {
    return *std::ranges::lower_bound(list, statement, {},
                                     &SiteKernel::statement);
  }

  std::vector<SiteKernel> list;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEKERNEL_H
