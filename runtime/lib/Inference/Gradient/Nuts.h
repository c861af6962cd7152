// The No-U-Turn sampler.

#ifndef PPL_RUNTIME_LIB_INFERENCE_GRADIENT_NUTS_H
#define PPL_RUNTIME_LIB_INFERENCE_GRADIENT_NUTS_H

#include "Vectors.h"
#include "ppl/Runtime/Distributions/Random.h"

#include <deque>
#include <optional>

namespace ppl::runtime {

/// Hoffman and Gelman (2014), with the multinomial choice of Betancourt (2017).
/// The mass matrix is the identity, so the target should be whitened.
///
/// A step that would change the energy much is taken as 2, 4, ... shorter ones,
/// as in Bou-Rabee, Carpenter, Kleppe and Liu (2025). So one step size serves
/// both the bulk of a posterior and a part where it narrows.
class Nuts {
public:
  /// A point of a trajectory.
  struct State {
    Point position, momentum, gradient;
    double logDensity = 0;
    double energy = 0;
  };

  struct Trajectory {
    /// It lasts until the next trajectory.
    const State *chosen = nullptr;
    bool hasMoved = false;
    /// The mean chance with which its points would be accepted.
    double acceptance = 0;
    int64_t stepCount = 0;
    /// It had not turned back at the greatest depth.
    bool isSaturated = false;
    /// It met a step that was too long to take.
    bool isCutShort = false;
    /// If even the shortest steps changed the energy much: the coordinate with
    /// the most momentum.
    std::optional<size_t> divergence = {};
  };

  explicit Nuts(Target &target) : target(target) {}

  /// `start` has a fresh momentum, and `mostDepth` is at most 20.
  Trajectory run(const State &start, double stepSize, int mostDepth,
                 Random &random);

  /// A trajectory, or a part of one, is not tested for a turn until it has 2 to
  /// this power of states.
  int leastDepth = 1;

  /// Doubles or halves a step size until one step from `start` is just
  /// accepted.
  double findStepSize(const State &start, double stepSize);

private:
  /// Consecutive states, named by their places in `states`, from the first that
  /// was made to the last.
  struct Tree {
    size_t first, last, chosen;
    /// Relative to the start's.
    double weight;
  };

  enum class Step { Taken, Irreversible, Impossible, Divergent };

  /// Gives the change in energy over so many leapfrog steps, which is infinite
  /// if they meet density zero.
  double integrate(const State &from, double duration, int count, State &to);
  Step takeStep(const State &from, double step, State &to);
  double weightOf(const State &state) const;
  size_t spareState();
  /// Pushes a tree that goes on from a state. Gives false if it ends the
  /// trajectory.
  bool grow(size_t from, int depth, double step, Random &random);
  bool turns(const Tree &earlier, const Tree &later, double step) const;

  Target &target;
  std::deque<State> states;
  State returned;
  std::vector<Tree> trees;

  double firstEnergy = 0;
  int64_t judgedCount = 0;
  Trajectory trajectory;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_GRADIENT_NUTS_H
