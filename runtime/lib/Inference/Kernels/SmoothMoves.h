// The kernel for the smooth latents.

#ifndef PPL_RUNTIME_LIB_INFERENCE_KERNELS_SMOOTHMOVES_H
#define PPL_RUNTIME_LIB_INFERENCE_KERNELS_SMOOTHMOVES_H

#include "JointMoves.h"
#include "WorkShare.h"

namespace ppl::runtime {

/// Moves them by NUTS given the other latents, and by their sliced kernels, in
/// the shares that warm-up finds.
///
/// Each structure that the chain often has gets a plan of its own; in others
/// the sliced kernels do it all. No move here can change the structure, so
/// choosing by it is sound.
///
/// Labels and chains that the program sums out are its to move too.
class SmoothMoves final : public Kernel {
public:
  SmoothMoves(Trace &trace, const GradientProgram &program,
              SiteKernels &siteKernels);

  void step(Transition &transition) override;
  void report(std::vector<KernelStatistics> &list) const override;

  bool moves(int64_t statement) const override {
    return program.moves(statement);
  }

  /// Of the trajectories after warm-up.
  TrajectoryStatistics trajectories;
  /// As `Draw::troubles`.
  unsigned troubles = 0;

private:
  struct Plan {
    Plan(Trace &trace, const GradientProgram &program, const SiteValues &values)
        : hamiltonian(trace, program, values), isFrozen(program.roles.size()) {}

    Hamiltonian hamiltonian;
    WorkShare share;
    /// By statement: the density jumps with it, which no gradient shows.
    std::vector<char> isFrozen;
    int64_t turnCount = 0, nextFit = 5, lastSeen = 0, arrivalCount = 0;
    /// The turns of warm-up that ended where NUTS cannot move.
    int64_t blockedCount = 0;
    /// Of the trajectories in the present window of warm-up.
    struct Tally {
      double count = 0, steps = 0, cutShort = 0, divergent = 0;
    } tally;

    bool hasLastFit = false, diverges = false;
    size_t lastTested = 0;
  };
  /// By statement, the number of sites; then the length of each array, and
  /// whether each site that may be is observed.
  using Structure = std::vector<int64_t>;

  Plan *choosePlan(const Transition &transition);
  void takeTurn(Transition &transition, Plan &plan);
  void slice(Transition &transition, const std::vector<char> *only = nullptr);
  void sliceAndLearn(Transition &transition, Plan &plan);
  void drawSummed(Transition &transition, Plan &plan);
  void follow(Transition &transition, Plan &plan);
  void learn(const Transition &transition, Plan &plan);
  void reviewTrajectories(Plan &plan) const;

  const GradientProgram &program;
  SiteKernels &siteKernels;
  JointMoves jointMoves;
  bool isStructureFixed;
  bool movesAll;
  KernelStatistics statistics = {.kernel = "nuts"};
  /// The draws of all the summed sites at once.
  KernelStatistics summedStatistics;
  SiteValues values;
  Structure structure;
  std::map<Structure, Plan> plans;
  std::map<Structure, int> sightings;
  Point before;
  /// The densities that one execution evaluates.
  double evaluationsOfExecution = 0;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_KERNELS_SMOOTHMOVES_H
