// The context with which kernels move one site.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_SITEPROPOSAL_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_SITEPROPOSAL_H

#include "Bijector.h"
#include "ScopedCallback.h"

namespace ppl::runtime {

/// Moves the visited value by an offset: an int as it is, and a real on its
/// unconstrained scale. The opposite offset takes it back. All visits must be
/// to one site of one trace.
class SiteProposal : public ScopedContext {
public:
  explicit SiteProposal(Trace &trace) : ScopedContext(trace) {}

  Word visit(const SiteView &site) override;

  /// Picks the `partner` of `element`, in an array of this length.
  void choosePartner(int64_t length);

  /// Known after the first visit.
  bool startsAtEdge() const { return !free.empty() && !origin.isExact; }

  /// Rounded down for an int.
  double offset = 0;
  int64_t element = 0;
  /// The count of a `Multinomial` that makes up for the shift.
  int64_t partner = 0;
  /// A value at the edge of what reals can hold stands for all the mass beyond,
  /// so a shift neither enters nor leaves it. Warm-up may leave.
  bool mayLeaveEdge = false;

  /// What the move adds to the log ratio; -inf if it left the support.
  double logCorrection = 0;

private:
  Word shiftInt(Word value, const Support &support);
  Word shiftCount(Word value);
  Word shiftConstrained(Word value, const Support &support);
  Word refuse(Word value) {
    logCorrection = -INFINITY;
    return value;
  }

  /// The value on the unconstrained scale, and then that shifted.
  std::vector<double> free;
  Bijector::Constrained origin = {};
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_SITEPROPOSAL_H
