#include "ppl/Runtime/Inference/Rerun.h"

#include "SavedLatents.h"
#include "State/Rejections.h"

#include "Tuning.h"
#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

using Kind = Statement::Kind;

Rerun::Rerun(const BoundModel &model, RerunOutputs outputs,
             std::span<const std::string> keep, DrawSink &sink, Random random)
    : outputs(outputs), runner(model), writer(model, keep, sink),
      saved(std::make_unique<SavedLatents>()),
      latents(model.description.statements.size()) {
  runner.random = random;
  runner.wantAllAddresses();
  std::set<int64_t> observedFactors;
  for (const Statement &statement : model.description.statements)
    if (statement.kind == Kind::Observed)
      observedFactors.insert(statement.factor);
  for (const Statement &statement : model.description.statements)
    hasObservedValue.push_back(observedFactors.contains(statement.factor));
}

Rerun::~Rerun() = default;

void Rerun::addColumn(std::string_view name, std::string_view) {
  saved->addColumn(name);
}

void Rerun::write(Word value) {
  if (writer.wantsAddress[runner.pending.statement])
    writer.add(runner.pending.statement, runner.pending.address, value);
}

Word Rerun::drawSite() {
  const Statement &source = runner.statement(runner.pending.statement);
  if (source.distribution->signature.isImproper)
    runner.fail(source.place,
                concat("'", runner.pending.address->chars,
                       "' has a flat prior, so it cannot be drawn, and the "
                       "draws give it no value to keep"));
  std::optional<Word> value = runner.drawPending();
  if (value)
    drawnLogDensity += runner.scorePending(*value);
  return value.value_or(0);
}

Word Rerun::latentValue(bool writesKept, bool writesFresh) {
  const Suspension &pending = runner.pending;
  RerunFindings::Latent &latent = latents[pending.statement];
  if (std::optional<Word> kept = saved->find(runner)) {
    latent.wasKept = true;
    if (writesKept)
      write(*kept);
    return *kept;
  }
  Word value = drawSite();
  if (runner.outcome != Outcome::Complete)
    return 0;
  // An empty array has no column, and a new gap in the data is no surprise.
  bool isExpected = hasObservedValue[pending.statement] ||
                    (runner.statement(pending.statement).type.rank > 0 &&
                     fromWord<const Array *>(value)->length == 0);
  if (!isExpected && !std::exchange(wasDrawnAfresh[pending.address], true))
    latent.freshAddresses.insert(pending.address->chars);
  if (writesFresh)
    write(value);
  return value;
}

/// New data may be impossible under a draw, which must not end the execution.
double Rerun::scoreObservation(Word value) {
  runner.isLenient = true;
  double logDensity = runner.scorePending(value);
  runner.isLenient = false;
  return logDensity == violationPenalty ? -INFINITY : logDensity;
}

Outcome Rerun::runConditioned() {
  std::vector<std::pair<const Text *, double>> logLikelihoods;
  Outcome outcome = runner.run([&](const Suspension &pending) -> Word {
    const Statement &source = runner.statement(pending.statement);
    if (!source.failure.empty())
      runner.scorePending(pending.value);
    if (source.kind == Kind::Record && outputs.fit)
      write(pending.value);
    if (!source.distribution)
      return 0;
    std::optional<Word> observed = runner.pendingObservation();
    if (!observed)
      return latentValue(outputs.fit, outputs.fit);
    if (outputs.observations)
      write(*observed);
    if (outputs.logLikelihoods)
      logLikelihoods.emplace_back(pending.address, scoreObservation(*observed));
    return *observed;
  });
  for (auto [address, logLikelihood] : logLikelihoods)
    writer.addLogLikelihood(address, logLikelihood);
  return outcome;
}

Outcome Rerun::runPredictive() {
  drawnLogDensity = 0;
  return runner.run([&](const Suspension &pending) -> Word {
    const Statement &source = runner.statement(pending.statement);
    if (!source.failure.empty())
      runner.scorePending(pending.value);
    if (source.kind == Kind::Record) {
      saved->checkRecord(runner);
      write(pending.value);
    }
    if (!source.distribution)
      return 0;
    if (!hasObservedValue[pending.statement] && !runner.pendingObservation())
      return latentValue(/*writesKept=*/false, /*writesFresh=*/true);
    Word value = drawSite();
    if (runner.outcome == Outcome::Complete)
      write(value);
    return value;
  });
}

void Rerun::addDraw(const Draw &draw) {
  bool conditions =
      outputs.fit || outputs.observations || outputs.logLikelihoods;
  saved->load(draw);
  // A new value can give a later site a parameter outside its domain.
  for (Rejections rejections;;) {
    bool isWhole = !outputs.predictions || runPredictive() == Outcome::Complete;
    double logDensity = outputs.predictions ? drawnLogDensity : draw.logDensity;
    if (isWhole && (!conditions || runConditioned() == Outcome::Complete)) {
      writer.troubles = draw.troubles;
      return writer.send(logDensity, draw.logWeight, draw.kinship);
    }
    writer.abandon();
    rejections.add(runner);
    if (rejections.total() == tuning::mostTries)
      throw Error(rejections.diagnose(
          runner.model.description, "cannot run the model on a draw", "tries"));
  }
}

void Rerun::addFindingsTo(RerunFindings &all) const {
  all.invalidParameters.merge(runner.invalidParameters);
  for (int64_t index = 0; index < std::ssize(latents); ++index) {
    RerunFindings::Latent &latent = all.latents[index];
    latent.wasKept |= latents[index].wasKept;
    latent.freshAddresses.insert(latents[index].freshAddresses.begin(),
                                 latents[index].freshAddresses.end());
  }
}

} // namespace ppl::runtime
