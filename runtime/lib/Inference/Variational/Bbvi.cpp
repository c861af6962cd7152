// Black-box variational inference.

#include "Chains.h"
#include "FiniteMean.h"
#include "JointGaussian.h"
#include "Methods.h"
#include "Optimiser.h"
#include "SignalCheck.h"

#include "Tuning.h"
#include "ppl/Runtime/Support/Format.h"
#include "ppl/Runtime/Support/Pareto.h"

#include <numeric>

namespace ppl::runtime {

namespace {
class Bbvi {
public:
  enum class End { Fitted, Stopped, NeedsScoreFunction };

  Bbvi(Run &run, bool usesGradients)
      : run(run), settings(run.settings),
        estimator(run.model, settings, usesGradients) {}

  End fit();
  void warnIfPoor();
  void writeDraws(DrawWriter &writer);
  void addStatistics();

private:
  bool needsScoreFunction(int64_t step);
  void warnIfUnsettled(const FiniteMean &earlier, const FiniteMean &last);
  Diagnostic explainMissingMass(std::string_view lead) const;

  Run &run;
  const Settings &settings;
  GradientEstimator estimator;

  std::vector<Optimiser> optimisers;
};

/// Early samples may miss a constraint that the fit then leaves far behind.
bool Bbvi::needsScoreFunction(int64_t step) {
  int64_t period = std::max<int64_t>(settings.steps / 10, 1);
  if (!estimator.pathwise)
    return false;
  if (estimator.pathwise->hasFailed || (step + 1) % period != 0)
    return estimator.pathwise->hasFailed;
  bool losesMany =
      asReal(std::exchange(estimator.lostCount, 0)) >
      tuning::harmlessShare * asReal(period * settings.gradientSamples);
  return losesMany && step >= period;
}

Bbvi::End Bbvi::fit() {
  FiniteMean earlier, last;
  std::optional<SignalCheck> check;
  if (settings.verifies && !estimator.pathwise)
    check.emplace(estimator, Random(settings.seed, 1));
  run.progress.tasks[0].total = settings.steps;
  for (int64_t step = 0; step < settings.steps; ++step) {
    for (int64_t i = 0; check && i < settings.gradientSamples; ++i)
      check->verify();
    double elbo = estimator.estimate();
    run.statistics.elbo = std::isnan(elbo) ? -infinity : elbo;
    double progress = asReal(step) / asReal(settings.steps);
    bool isAveraging = progress >= tuning::averagesFrom;
    if (isAveraging)
      (progress < (1 + tuning::averagesFrom) / 2 ? earlier : last).add(elbo);
    double rate = settings.learningRate *
                  std::lerp(1, tuning::finalShareOfRate, progress);
    optimisers.resize(estimator.factors.size(),
                      Optimiser(settings.gradientSamples));
    for (size_t index = 0; index < optimisers.size(); ++index)
      optimisers[index].step(estimator.factors[index], rate, isAveraging);
    if (estimator.pathwise && estimator.pathwise->joint)
      estimator.pathwise->joint->step(rate, isAveraging);
    if (!run.progress.report(0, step + 1))
      return End::Stopped;
    if (needsScoreFunction(step))
      return End::NeedsScoreFunction;
  }
  if (estimator.pathwise && estimator.pathwise->joint)
    estimator.pathwise->joint->finish();
  for (size_t index = 0; index < optimisers.size(); ++index)
    optimisers[index].finish(*estimator.factors[index].family);
  warnIfUnsettled(earlier, last);
  return End::Fitted;
}

/// By the tail of the importance ratios (Yao, Vehtari, Simpson and Gelman,
/// 2018).
void Bbvi::warnIfPoor() {
  // It should cost less than the fit did.
  int sampleCount = static_cast<int>(
      std::min(asReal(settings.steps) * asReal(settings.gradientSamples),
               2.0 * tuning::mostKeptDraws));
  std::vector<double> logRatios;
  for (int i = 0; i < sampleCount && !run.progress.isStopped; ++i)
    if (estimator.drawTrace())
      logRatios.push_back(estimator.logRatio());
  if (asReal(logRatios.size()) * tuning::harmlessShare < 1)
    return;
  double peak = std::ranges::max(logRatios), sum = 0, squares = 0;
  for (double logRatio : logRatios) {
    sum += std::exp(logRatio - peak);
    squares += std::exp(2 * (logRatio - peak));
  }
  double shape = *(run.statistics.paretoShape = paretoSmooth(logRatios));
  // Ratios that are all but equal have a tail of rounding errors.
  double share = square(sum) / squares / asReal(logRatios.size());
  if (share < 2 * tuning::harmlessShare ||
      (shape > tuning::highestParetoShape && 2 * share < 1))
    run.statistics.warnings.push_back(
        {{},
         concat("the fit is far from the posterior: its Pareto k is ",
                std::round(100 * shape) / 100, ", and ", logRatios.size(),
                " of its draws are worth about ",
                std::lround(square(sum) / squares)),
         {{{},
           "means may be off, and spreads are most likely too narrow; try "
           "--method mcmc"}}});
}

void Bbvi::warnIfUnsettled(const FiniteMean &earlier, const FiniteMean &last) {
  double gain = last.mean - earlier.mean;
  bool isKnown = std::min(earlier.count, last.count) > 2;
  if (isKnown &&
      std::fabs(gain) <
          tuning::settledElboGain +
              tuning::harmlessShare * asReal(optimisers.size()) +
              3 * std::sqrt(earlier.squaredError() + last.squaredError()))
    return;
  run.statistics.warnings.push_back(
      {{},
       isKnown ? concat("the ELBO has not settled: it moved by ",
                        std::round(10 * gain) / 10,
                        " over the last tenth of the steps")
               : "the ELBO may not have settled: too few steps show it",
       {{{}, "try more --steps, or another --learning-rate"}}});
}

Diagnostic Bbvi::explainMissingMass(std::string_view lead) const {
  Diagnostic diagnostic =
      estimator.rejections.diagnose(run.model.description, lead, "such draws");
  diagnostic.notes.push_back({{},
                              "independent factors cannot follow a hard "
                              "constraint; --method mcmc can"});
  return diagnostic;
}

void Bbvi::writeDraws(DrawWriter &writer) {
  estimator.rejections = {};
  for (int64_t draw = 0; draw < settings.draws && !run.progress.isStopped;
       ++draw) {
    for (int64_t tries = 1; !estimator.drawTrace(); ++tries)
      if (tries == tuning::mostTries)
        throw Error(explainMissingMass(
            "the fit puts its mass where the model has none"));
    writeDraw(estimator.trace, writer);
  }
  int64_t missed = estimator.rejections.total();
  if (asReal(missed) > tuning::harmlessShare * asReal(settings.draws))
    run.statistics.warnings.push_back(explainMissingMass(
        concat("the fit puts mass where the model has none, so ", missed,
               " of ", missed + settings.draws, " draws were left out")));
}

void Bbvi::addStatistics() {
  run.statistics.add(estimator.trace.machine());
  std::vector<double> variances;
  if (estimator.pathwise && estimator.pathwise->joint)
    estimator.pathwise->joint->listVariances(variances);
  for (const Optimiser &optimiser : optimisers)
    optimiser.listVariances(variances);
  std::ranges::sort(variances);
  size_t count = variances.size();
  run.statistics.gradientVariance =
      count ? std::midpoint(variances[(count - 1) / 2], variances[count / 2])
            : notANumber;
}
} // namespace

void runBbvi(Run &run) {
  Stopwatch stopwatch;
  DrawWriter writer(run.model, run.globsToWrite(), run.sinkOf(0));
  std::optional<Bbvi> bbvi(std::in_place, run, run.settings.usesGradients());
  Bbvi::End end = bbvi->fit();
  if (end == Bbvi::End::NeedsScoreFunction)
    end = bbvi.emplace(run, /*usesGradients=*/false).fit();
  if (end == Bbvi::End::Fitted) {
    bbvi->writeDraws(writer);
    bbvi->warnIfPoor();
  }
  bbvi->addStatistics();
  run.statistics.add(writer);
  run.statistics.inferenceSeconds += stopwatch.lap();
}

} // namespace ppl::runtime
