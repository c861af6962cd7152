// Shares the sweeps between NUTS and the sliced kernels of the smooth latents.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_WORKSHARE_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_WORKSHARE_H

#include "Hamiltonian.h"

namespace ppl::runtime {

/// The one that moves the slowest statement further for its work runs in every
/// sweep. The other still gets a share, since each passes places that stop the
/// other: a ridge, or a second mode.
class WorkShare {
public:
  /// What one of the two did since the last decision.
  class Record {
  public:
    void add(Reals from, Reals to, double work);

  private:
    friend WorkShare;

    /// The least, over the statements, of the mean squared jump in variances.
    /// It is 2 for independent draws.
    double jumpIn(const Hamiltonian &hamiltonian,
                  const std::vector<char> &isFrozen) const;

    Point squaredJumps;
    double count = 0, work = 0;
  };

  /// Call before the window is cleared.
  void decide(const Hamiltonian &hamiltonian, const std::vector<char> &isFrozen,
              bool diverges, bool isStructureFixed);

  /// Overrules that, for a chain that is mostly where NUTS cannot move.
  void letSlicingLead();

  bool slicesIn(int64_t sweep) const { return sweep % slicedEvery == 0; }
  bool usesGradientsIn(int64_t sweep) const {
    return sweep % gradientsEvery == 0;
  }
  /// Whether the draws are all but independent, so that little is left to
  /// learn.
  bool isSettled() const { return settledCount >= 2; }
  /// Whether the chain would mix without NUTS.
  bool slicingSuffices() const { return slicingLeads; }

  /// Whether both have run for long enough to be compared.
  bool isMeasured() const { return ofGradients.jump > 0; }
  /// Whether the sliced kernels run in every sweep and mix well. A place where
  /// trajectories diverge is then reached all the same.
  bool slicingCovers() const;

  Record sliced, gradients;

private:
  struct Merit {
    double jump = 0, work = 1;
  };

  /// How seldom the follower runs, to get this share of the leader's work.
  static int64_t periodOf(Merit follower, Merit leader, double share);

  Merit ofSliced, ofGradients;
  int64_t slicedEvery = 1, gradientsEvery = 1;
  bool slicingLeads = false;
  int settledCount = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_WORKSHARE_H
