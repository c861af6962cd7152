// What the kernels that move one site at a time have in common.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEKERNEL_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEKERNEL_H

#include "Adaptation/Width.h"
#include "Kernel.h"
#include "State/SiteProposal.h"

namespace ppl::runtime {

/// Updates the first, second, ... site of a statement for as long as there is
/// one. A move leaves all before its site as it was, so each is reversible and
/// needs no ratio of lengths.
class SiteKernel : public Kernel {
protected:
  explicit SiteKernel(int64_t statement) : statement(statement) {}

  /// `ordinal` is the site's number in execution order.
  virtual void moveSite(Transition &transition, Site site, int64_t ordinal) = 0;

private:
  void move(Transition &transition) final;

  int64_t statement;
};

/// Changes what a trace excuses, for the length of a scope.
class ScopedExcuse {
public:
  ScopedExcuse(Trace &trace, Excused excused)
      : trace(trace), previous(std::exchange(
                          trace.excused, std::min(trace.excused, excused))) {}
  ~ScopedExcuse() { trace.excused = previous; }

private:
  Trace &trace;
  Excused previous;
};

/// Opens an update that shifts the site, and gives its log acceptance ratio.
/// If that is -inf through floating point alone, and the posterior comes near
/// such values, the user is told.
double proposeShift(Transition &transition, Site site, SiteProposal &proposal,
                    double offset);

/// Metropolis-Hastings from the statement's `proposal=`, or else its prior. It
/// can cross to another mode, which no local move does.
void proposeAfresh(Transition &transition, Site site);

/// Keeps a kernel from running the model where the site's prior has all but no
/// mass, and a loop might never end. Bands of its log density are laid at
/// random, and the site stays in its own, which keeps the kernel reversible.
/// `move` gives whether it moved.
template <typename Move>
bool withinBand(Transition &transition, Width &width, Move move) {
  Trace &trace = transition.trace();
  double least = -width.band * transition.random().uniform();
  trace.boundOwnGain(least,
                     transition.isAdapting() ? INFINITY : least + width.band);
  bool hasMoved = move();
  // The band settles at some 15 times the usual change.
  if (hasMoved && transition.isAdapting())
    width.band = std::clamp(
        0.8 * width.band + 3 * std::min(std::fabs(trace.ownGain()), width.band),
        tuning::narrowestBand, 1e300);
  trace.boundOwnGain();
  return hasMoved;
}

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SITEKERNEL_H
