// What an inference method is handed, and what it hands back.

#ifndef PPL_RUNTIME_INFERENCE_RUN_H
#define PPL_RUNTIME_INFERENCE_RUN_H

#include "ppl/Runtime/Draws/DrawSink.h"
#include "ppl/Runtime/Execution/Machine.h"
#include "ppl/Runtime/Inference/Plan.h"
#include "ppl/Runtime/Inference/Settings.h"

#include <atomic>
#include <functional>

namespace ppl::runtime {

/// How one kernel of `mcmc` did on one statement.
struct KernelStatistics {
  /// -1 for a move of several statements at once.
  int64_t statement = -1;
  std::string kernel;
  int64_t proposals = 0;
  int64_t accepted = 0;
  /// Of the sweeps that were timed.
  double seconds = 0;
};

/// How the trajectories of NUTS went, after warm-up.
struct TrajectoryStatistics {
  void add(const TrajectoryStatistics &part);
  int64_t divergenceCount() const;

  int64_t count = 0;
  int64_t steps = 0;
  int64_t saturated = 0;
  /// By the statement whose coordinate was moving fastest.
  std::map<int64_t, int64_t> divergences;
};

struct Statistics {
  /// Takes in the counts and warnings of one thread's machine.
  void add(const Machine &machine);
  void add(const KernelStatistics &kernel);
  /// Takes in the counts and warnings of another chain or process.
  void add(const Statistics &part);

  double setupSeconds = 0;
  double inferenceSeconds = 0;
  int64_t updates = 0;
  int64_t accepted = 0;
  int64_t evaluations = 0;
  /// The most that warm-up chose for any chain of `mcmc`.
  int64_t sweepsPerDraw = 1;
  /// Of the first chain of `mcmc`, as warm-up left it.
  std::optional<Plan> plan;
  std::optional<double> logEvidence;

  /// Why all particles died, in a run that other processes may carry on.
  std::optional<Diagnostic> extinction;
  std::optional<double> elbo;
  std::optional<double> gradientVariance;
  /// Of the importance ratios of a variational fit.
  std::optional<double> paretoShape;
  std::map<std::pair<int64_t, std::string>, KernelStatistics> kernels;
  TrajectoryStatistics trajectories;
  InvalidParameters invalidParameters;
  std::vector<Diagnostic> warnings;
};

/// Written by the run's threads and read by any other.
class Progress {
public:
  struct alignas(64) Task {
    std::atomic<int64_t> done = 0;
    /// 0 while it is not known.
    std::atomic<int64_t> total = 0;
  };

  /// One task for each chain.
  explicit Progress(size_t taskCount) : tasks(taskCount) {}

  /// Gives false when the run should end early.
  bool report(size_t task, int64_t done) {
    tasks[task].done.store(done, std::memory_order_relaxed);
    return !isStopped.load(std::memory_order_relaxed);
  }

  std::vector<Task> tasks;
  std::atomic<bool> isStopped = false;
};

/// This process's part in a run that spreads over several.
struct Share {
  int64_t rank = 0;
  int64_t size = 1;

  bool runsChain(int64_t chain) const { return chain % size == rank; }
  /// Of `count` particles.
  int64_t partOf(int64_t count) const {
    return count / size + (rank < count % size);
  }
};

struct Run {
  /// The prior draws the observations, so it has none to score.
  bool scoresObservations() const {
    return settings.writesLogLikelihoods && settings.method != Method::Prior;
  }
  /// Scoring the observations takes every latent, and leaves out columns later.
  std::span<const std::string> globsToWrite() const {
    return std::span(settings.keep)
        .first(scoresObservations() ? 0 : settings.keep.size());
  }
  const BoundModel &model;
  const Settings &settings;
  /// The values of `--init`.
  const AddressValues &start;
  /// Asked once for each chain that this process runs, before any draw.
  std::function<DrawSink &(size_t chain)> sinkOf;
  Progress &progress;
  Share share = {};
  Statistics statistics = {};
};

/// Runs the method of the settings. Throws `Error`, and leaves the draws so far
/// in the sinks.
void infer(Run &run);

/// The plan with which the first chain of `mcmc` would start.
Plan planOf(const Run &run);

/// Those about the model, its inputs and the method; not those about mixing.
std::vector<Diagnostic> warningsOf(const Run &run);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_INFERENCE_RUN_H
