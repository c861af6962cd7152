#include "Diagnostics/FlatPriors.h"
#include "Methods.h"

#include "ppl/Runtime/Inference/Rerun.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {

void TrajectoryStatistics::add(const TrajectoryStatistics &part) {
  count += part.count;
  steps += part.steps;
  saturated += part.saturated;
  for (auto [statement, times] : part.divergences)
    divergences[statement] += times;
}

int64_t TrajectoryStatistics::divergenceCount() const {
  int64_t total = 0;
  for (auto [statement, times] : divergences)
    total += times;
  return total;
}

void Statistics::add(const Machine &machine) {
  evaluations += machine.evaluations;
  invalidParameters.merge(machine.invalidParameters);
}

void Statistics::add(const KernelStatistics &kernel) {
  if (kernel.proposals == 0)
    return;
  auto [entry, isNew] =
      kernels.try_emplace({kernel.statement, kernel.kernel}, kernel);
  if (isNew)
    return;
  entry->second.proposals += kernel.proposals;
  entry->second.accepted += kernel.accepted;
  entry->second.seconds += kernel.seconds;
}

void Statistics::add(const Statistics &part) {
  updates += part.updates;
  accepted += part.accepted;
  evaluations += part.evaluations;
  sweepsPerDraw = std::max(sweepsPerDraw, part.sweepsPerDraw);
  if (!plan)
    plan = part.plan;
  for (const auto &[key, kernel] : part.kernels)
    add(kernel);
  trajectories.add(part.trajectories);
  invalidParameters.merge(part.invalidParameters);
  warnings.insert(warnings.end(), part.warnings.begin(), part.warnings.end());
}

/// Puts a rerun of the model between each chain and its sink.
static void addLogLikelihoods(Run &run) {
  auto reruns = std::make_shared<std::vector<std::optional<Rerun>>>(
      run.settings.chainCount());
  run.sinkOf = [&run, reruns, sinkOf = run.sinkOf](size_t chain) -> DrawSink & {
    return reruns->at(chain).emplace(
        run.model, RerunOutputs{.fit = true, .logLikelihoods = true},
        run.settings.keep, sinkOf(chain));
  };
}

void infer(Run &run) {
  run.settings.check();
  if (run.scoresObservations())
    addLogLikelihoods(run);
  checkFlatPriors(run);
  if (!run.settings.runsChains() && run.settings.method != Method::Smc &&
      !run.share.runsChain(0))
    return;
  switch (run.settings.method) {
  case Method::Mcmc:
    return runMcmc(run);
  case Method::Lmh:
    return runLmh(run);
  case Method::Smc:
    return runSmc(run);
  case Method::Bbvi:
    return runBbvi(run);
  case Method::Prior:
    return runPrior(run);
  }
}

/// Most often an `observed=` has been forgotten.
static std::optional<Diagnostic> unusedDataWarning(const Run &run) {
  const Description &description = run.model.description;
  if (description.data.empty() || run.settings.method == Method::Prior)
    return std::nullopt;
  for (int64_t index = 0; index < std::ssize(description.statements); ++index) {
    Statement::Kind kind = description.statements[index].kind;
    if (kind == Statement::Kind::Observed ||
        (kind == Statement::Kind::Factor &&
         description.statements[index].failure.empty()) ||
        run.model.observations.mayCover(index))
      return std::nullopt;
  }
  Diagnostic warning = description.diagnose(
      description.data.front().place,
      "the model has data, but nothing is observed, so the draws are from the "
      "prior");
  warning.notes.push_back(
      {{},
       "add 'observed=' to the sample statements of the data; to draw from the "
       "prior on purpose, use --method prior"});
  return warning;
}

std::vector<Diagnostic> warningsOf(const Run &run) {
  const Description &description = run.model.description;
  std::vector<Diagnostic> warnings = run.statistics.invalidParameters.warnings(
      description, run.settings.runsChains() && run.settings.warmup > 0);
  warnings.insert(warnings.begin(), run.model.dataWarnings.begin(),
                  run.model.dataWarnings.end());
  std::optional<Diagnostic> unmet = run.model.observations.unmet(description);
  if (unmet && run.settings.method != Method::Prior)
    warnings.push_back(*unmet);
  if ((unmet = run.start.unmet(description)) && run.settings.runsChains())
    warnings.push_back(*unmet);
  if (std::optional<Diagnostic> unused = unusedDataWarning(run))
    warnings.push_back(*unused);
  // Several chains can find the same trouble.
  for (const Diagnostic &warning : run.statistics.warnings)
    if (std::ranges::count(warnings, warning.message, &Diagnostic::message) ==
        0)
      warnings.push_back(warning);
  return warnings;
}

} // namespace ppl::runtime
