#include "Predictions.h"

namespace ppl::runtime {

bool Predictions::canBePruned(const Run &run) {
  const Description &description = run.model.description;
  for (size_t index = 0; index < description.statements.size(); ++index)
    if (description.statements[index].isPredictive &&
        run.model.observations.mayCover(index))
      return false;
  return run.settings.prunesPredictions() &&
         description.hasTraceProgram("pruned");
}

Predictions::Predictions(const Run &run, Random random)
    : runner(run.model), start(run.start), values(runner.wantsAddress.size()),
      used(values.size()), drawCounts(values.size()) {
  runner.random = random;
}

Word Predictions::valueOf(const Suspension &pending, DrawWriter &writer) {
  int64_t index = pending.statement;
  const Statement &source = runner.statement(index);
  Word value = pending.value;
  if (source.isPredictive) {
    std::optional<Word> drawn = runner.drawPending();
    if (!drawn)
      return 0;
    logDensity += runner.scorePending(value = *drawn);
    ++drawCounts[index];
    // A start is of no use here, but its address was no mistake.
    if (start.mayCover(index))
      start.find(pending.address, source);
  } else if (source.kind == Statement::Kind::Latent) {
    if (used[index] == values[index].size())
      runner.fail(source.place, "the chain's trace does not lead here. This is "
                                "a fault in ppl; --no-slicing avoids it");
    value = values[index][used[index]++];
  }
  if (writer.wantsAddress[index] && source.kind != Statement::Kind::Observed)
    writer.addUnlessObserved(index, pending.address, value);
  return value;
}

bool Predictions::complete(Trace &pruned, DrawWriter &writer) {
  for (size_t index = 0; index < values.size(); ++index) {
    values[index].clear();
    used[index] = 0;
    pruned.forEachSite(index, [&](Site site) {
      values[index].push_back(pruned.valueOf(site));
    });
    if (runner.statement(index).kind != Statement::Kind::Observed)
      runner.wantsAddress[index] |=
          writer.wantsAddress[index] || start.mayCover(index);
  }
  logDensity = pruned.logDensity().total();
  Outcome outcome = runner.run(
      [&](const Suspension &pending) { return valueOf(pending, writer); });
  if (outcome == Outcome::Complete)
    writer.send(logDensity);
  else
    writer.abandon();
  return outcome == Outcome::Complete;
}

void Predictions::addTo(Statistics &statistics) const {
  statistics.add(runner);
  for (int64_t index = 0; index < std::ssize(drawCounts); ++index)
    statistics.add(KernelStatistics{index, "predictive", drawCounts[index],
                                    drawCounts[index]});
}

} // namespace ppl::runtime
