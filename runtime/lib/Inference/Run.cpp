#include "Methods.h"

#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

void Figures::add(const Machine &machine) {
  evaluations += machine.evaluations;
  invalidParameters.merge(machine.invalidParameters);
}

void Figures::add(const KernelFigures &kernel) {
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

void infer(Run &run) {
  run.settings.check();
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

static Diagnostic describeCollapse(int64_t particles, int64_t founders) {
  return {{},
          concat("the early choices of all ", particles,
                 " particles come from ", founders,
                 founders == 1 ? " ancestor" : " ancestors",
                 ", so their posterior cannot be trusted"),
          {{{},
            "late choices suffer less; for early ones and fixed parameters, "
            "try more --particles, or --method mcmc"}}};
}

std::vector<Diagnostic> warningsOf(const Run &run) {
  const Description &description = run.model.description;
  std::vector<Diagnostic> warnings =
      run.figures.invalidParameters.warnings(description);
  warnings.insert(warnings.begin(), run.model.dataWarnings.begin(),
                  run.model.dataWarnings.end());
  std::optional<Diagnostic> unmet = run.model.observations.unmet(description);
  if (unmet && run.settings.method != Method::Prior)
    warnings.push_back(*unmet);
  if ((unmet = run.start.unmet(description)) && run.settings.runsChains())
    warnings.push_back(*unmet);
  if (std::optional<int64_t> founders = run.figures.founders;
      founders && founders < Figures::trustedFounders)
    warnings.push_back(describeCollapse(run.settings.particles, *founders));
  warnings.insert(warnings.end(), run.figures.warnings.begin(),
                  run.figures.warnings.end());
  return warnings;
}

} // namespace ppl::runtime
