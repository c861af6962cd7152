// Takes a population of particles from the start of a model to its end.

#ifndef PPL_RUNTIME_LIB_INFERENCE_SMC_PARTICLESET_H
#define PPL_RUNTIME_LIB_INFERENCE_SMC_PARTICLESET_H

#include "ParameterMoves.h"
#include "ppl/Runtime/Inference/Run.h"
#include "ppl/Runtime/Support/ThreadPool.h"

#include <deque>

namespace ppl::runtime {

/// A step takes each particle to the next aligned point: one that every
/// execution passes equally often, so that the particles which compete there
/// have seen the same data.
class ParticleSet {
public:
  struct Options {
    size_t particleCount;
    /// Of the first of the random streams that it takes.
    uint64_t stream;
    size_t threadCount = 1;
    bool keepsHistory = true;
    ParameterMoves *moves = nullptr;
  };

  ParticleSet(Run &run, Options options);

  /// Gives the log evidence, which is -inf if all particles died. Nothing if
  /// the run was stopped.
  std::optional<double> filter();
  Diagnostic explainZeroWeight() const;
  void addTo(Statistics &statistics) const;

  Population population;

private:
  /// Gives whether any particle then has further to go.
  template <typename Visit>
  bool forEachRunning(Visit visit);

  Run &run;
  ParameterMoves *moves;
  Random random;
  /// One for each batch of particles, so that the threads do not matter.
  std::vector<Random> streams;
  ThreadPool pool;
  std::deque<Stepper> steppers;
  std::vector<Arena *> arenas;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_INFERENCE_SMC_PARTICLESET_H
