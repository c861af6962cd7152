// Tests the kernels of `mcmc` without waiting for them to mix. Exact draws from
// the posterior must be exact draws still after a kernel has moved them.

#ifndef PPL_TEST_UNIT_INFERENCE_EXPERIMENT_H
#define PPL_TEST_UNIT_INFERENCE_EXPERIMENT_H

#include "TestModel.h"

#include "Sampler.h"

namespace ppl::runtime {

/// As it stands, it makes exact draws by rejection. The models then have only
/// factors that are at most 0. They record the statistics as `stat`.
class Experiment {
public:
  /// Gives the number of accepted proposals.
  using Step = std::function<int64_t(double power)>;

  struct Drift {
    /// Of any statistic's mean, in standard errors.
    double worst = 0;
    int64_t accepted = 0;
  };

  explicit Experiment(const std::string &source, const std::string &data = "{}")
      : model(source, {}, data), run(model.makeRun()),
        chain(run, Random(1), StartKind::Prior) {}
  virtual ~Experiment() = default;

  /// The plan's entries for one kernel, after a warm-up of their own. Null if
  /// there are none.
  Step kernelAlone(Part kernel, const Parts &without = {});
  /// At the frequencies that warm-up has chosen.
  Step wholePlan();

  /// The planted bug makes the kernel's target differ a little from the
  /// distribution of the draws.
  Drift driftOf(const Step &step, bool plantsBug);
  /// Also shows that the step moves, and that the planted bug is caught.
  void expectInvariant(const Step &step);

  TestModel model;
  Run run;
  ChainState chain;
  int trials = 30'000;
  /// Otherwise the planted bug is a wrong power of the likelihood.
  bool plantsInDraws = false;

protected:
  using Row = std::map<std::string, double>;

  virtual void drawExactly(bool plantsBug);
  virtual Row statistics() { return records("stat*"); }
  Row records(const std::string &glob);

private:
  struct Reader;
  std::map<std::string, std::shared_ptr<Reader>> readers;
};

} // namespace ppl::runtime

#endif // PPL_TEST_UNIT_INFERENCE_EXPERIMENT_H
