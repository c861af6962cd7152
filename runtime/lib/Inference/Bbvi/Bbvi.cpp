// Black-box variational inference with a mean-field fit.

#include "../Chains.h"
#include "../Methods.h"
#include "FiniteMean.h"
#include "Optimiser.h"
#include "SignalCheck.h"

#include "ppl/Runtime/Support/Format.h"

#include <numeric>

namespace ppl::runtime {

namespace {
class Bbvi {
public:
  explicit Bbvi(Run &run)
      : run(run), settings(run.settings), estimator(run.model, settings),
        writer(run.model, settings.keep, run.sinkOf(0)) {}

  /// Gives false if the run was stopped.
  bool fit();
  void writeDraws();
  void addFigures();

private:
  void warnIfUnsettled(const FiniteMean &earlier, const FiniteMean &last);
  Diagnostic explainMissingMass(std::string_view lead) const;

  Run &run;
  const Settings &settings;
  GradientEstimator estimator;
  DrawWriter writer;
  std::vector<Optimiser> optimisers;
};

bool Bbvi::fit() {
  constexpr double averagesFrom = 0.8, lastFrom = 0.9, finalShareOfRate = 0.1;
  FiniteMean earlier, last;
  std::optional<SignalCheck> check;
  if (settings.verifies)
    check.emplace(estimator, Random(settings.seed, 1));
  run.progress.tasks[0].total = settings.steps;
  for (int64_t step = 0; step < settings.steps; ++step) {
    for (int64_t i = 0; check && i < settings.gradientSamples; ++i)
      check->verify();
    double elbo = estimator.estimate();
    run.figures.elbo = std::isnan(elbo) ? -infinity : elbo;
    double progress = asReal(step) / asReal(settings.steps);
    if (progress >= averagesFrom)
      (progress < lastFrom ? earlier : last).add(elbo);
    double rate =
        settings.learningRate * std::lerp(1, finalShareOfRate, progress);
    optimisers.resize(estimator.factors.size(),
                      Optimiser(settings.gradientSamples));
    for (size_t index = 0; index < optimisers.size(); ++index)
      optimisers[index].step(estimator.factors[index], rate,
                             progress >= averagesFrom);
    if (!run.progress.report(0, step + 1))
      return false;
  }
  for (size_t index = 0; index < optimisers.size(); ++index)
    optimisers[index].finish(*estimator.factors[index].family);
  warnIfUnsettled(earlier, last);
  return true;
}

void Bbvi::warnIfUnsettled(const FiniteMean &earlier, const FiniteMean &last) {
  constexpr double fewestSteps = 3, leastGain = 0.5, gainPerFactor = 0.005;
  double gain = last.mean - earlier.mean;
  bool isKnown = std::min(earlier.count, last.count) >= fewestSteps;
  if (isKnown &&
      std::fabs(gain) <
          leastGain + gainPerFactor * asReal(optimisers.size()) +
              3 * std::sqrt(earlier.squaredError() + last.squaredError()))
    return;
  run.figures.warnings.push_back(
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

void Bbvi::writeDraws() {
  constexpr int64_t mostTries = 10'000, drawsPerHarmlessMiss = 200;
  estimator.rejections = {};
  for (int64_t draw = 0; draw < settings.draws && !run.progress.isStopped;
       ++draw) {
    for (int64_t tries = 1; !estimator.drawTrace(); ++tries)
      if (tries == mostTries)
        throw Error(explainMissingMass(
            "the fit puts its mass where the model has none"));
    writeDraw(estimator.trace, writer);
  }
  int64_t missed = estimator.rejections.total();
  if (missed * drawsPerHarmlessMiss > settings.draws)
    run.figures.warnings.push_back(explainMissingMass(
        concat("the fit puts mass where the model has none, so ", missed,
               " of ", missed + settings.draws, " draws were left out")));
}

void Bbvi::addFigures() {
  run.figures.add(estimator.trace.machine());
  run.figures.add(writer);
  std::vector<double> variances;
  for (const Optimiser &optimiser : optimisers)
    optimiser.listVariances(variances);
  std::ranges::sort(variances);
  size_t count = variances.size();
  run.figures.gradientVariance =
      count ? std::midpoint(variances[(count - 1) / 2], variances[count / 2])
            : notANumber;
}
} // namespace

void runBbvi(Run &run) {
  Stopwatch stopwatch;
  Bbvi bbvi(run);
  if (bbvi.fit())
    bbvi.writeDraws();
  bbvi.addFigures();
  run.figures.inferenceSeconds += stopwatch.lap();
}

} // namespace ppl::runtime
