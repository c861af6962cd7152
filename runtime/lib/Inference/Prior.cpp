// Draws every sample statement from its distribution, and ignores factors.

#include "Methods.h"
#include "Start/TerminationCheck.h"
#include "State/Rejections.h"

#include "Tuning.h"
#include "ppl/Runtime/Execution/DrawWriter.h"
#include "ppl/Runtime/Execution/Runner.h"

namespace ppl::runtime {

/// Gives false, and sends nothing, if a parameter was outside its domain.
static bool drawOnce(Runner &runner, DrawWriter &writer) {
  double logDensity = 0;
  Outcome outcome = runner.run([&](const Suspension &pending) -> Word {
    const Statement &source = runner.statement(pending.statement);
    if (!source.failure.empty())
      runner.scorePending(pending.value);
    if (source.kind == Statement::Kind::Factor)
      return 0;
    std::optional<Word> value =
        source.distribution ? runner.drawPending() : pending.value;
    if (!value)
      return 0;
    if (source.distribution)
      logDensity += runner.scorePending(*value);
    if (writer.wantsAddress[pending.statement])
      writer.add(pending.statement, pending.address, *value);
    return *value;
  });
  if (outcome == Outcome::Complete)
    writer.send(logDensity);
  else
    writer.abandon();
  return outcome == Outcome::Complete;
}

void runPrior(Run &run) {
  Stopwatch stopwatch;
  checkPriorTerminates(run.model, Random(run.settings.seed),
                       /*heedsObservations=*/false);
  Runner runner(run.model);
  runner.random = Random(run.settings.seed);
  runner.wantAllAddresses();
  DrawWriter writer(run.model, run.globsToWrite(), run.sinkOf(0));
  run.progress.tasks[0].total = run.settings.draws;
  for (int64_t done = 0;
       run.progress.report(0, done) && done < run.settings.draws; ++done) {
    for (Rejections rejections; !drawOnce(runner, writer);) {
      rejections.add(runner);
      if (rejections.total() == tuning::mostTries)
        throw Error(rejections.diagnose(run.model.description,
                                        "cannot draw from the prior", "tries"));
    }
  }
  run.statistics.add(runner);
  run.statistics.inferenceSeconds += stopwatch.lap();
}

} // namespace ppl::runtime
