// The context with which kernels move a site.

#ifndef PPL_RUNTIME_LIB_INFERENCE_STATE_SITEPROPOSAL_H
#define PPL_RUNTIME_LIB_INFERENCE_STATE_SITEPROPOSAL_H

#include "ppl/Runtime/Trace/Trace.h"

namespace ppl::runtime {

/// Moves the visited value by an offset, on a scale where its support has no
/// edges. The opposite offset takes it back.
class SiteProposal : public Context {
public:
  enum class Kind {
    /// Leaves the value, to learn `support`.
    Probe,
    /// Adds to a real, to its log or log odds, to an int, or to one element.
    Shift,
    /// Goes `offset` ints up a finite support, round the end, unless that has
    /// more than `mostClasses`.
    Cycle,
    /// Turns a Gaussian vector by the angle `offset` toward a draw from its
    /// prior, which the first turn makes.
    Turn,
  };

  explicit SiteProposal(Trace &trace) : trace(trace) { trace.setContext(this); }
  ~SiteProposal() override { trace.setContext(nullptr); }

  Word visit(const SiteView &site) override;
  uint64_t classCount() const {
    return static_cast<uint64_t>(support.last) -
           static_cast<uint64_t>(support.first) + 1;
  }

  Kind kind = Kind::Shift;
  /// Rounded down for an int.
  double offset = 0;
  int64_t element = 0;
  /// The element of a composition that makes up for the shift.
  int64_t partner = 0;
  uint64_t mostClasses = 0;
  /// A value at the edge of what reals can hold stands for all the mass beyond,
  /// so a shift neither enters nor leaves it. Warm-up may leave.
  bool mayLeaveEdge = false;

  /// What the move adds to the log ratio; -inf if it left the support.
  double logCorrection = 0;
  /// Not set by a shift of an unbounded real.
  Support support = {};

private:
  Word shiftInt(Word value);
  Word shiftPositive(Word value);
  Word shiftBounded(Word value);
  Word shiftShare(Word value, Array &shares);
  Word shiftElement(Word value);
  Word shiftCorrelation(Word value);
  Word turn(const SiteView &site);
  Word refuse(Word value) {
    logCorrection = -INFINITY;
    return value;
  }

  Trace &trace;
  std::vector<double> drawn;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_STATE_SITEPROPOSAL_H
