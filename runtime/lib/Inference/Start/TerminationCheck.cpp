#include "TerminationCheck.h"

#include "Tuning.h"

namespace ppl::runtime {

static void runOnce(Runner &runner, const AddressValues &given,
                    const std::function<Word(const Suspension &)> &valueOf) {
  // Building addresses is most of the cost. An endless loop that uses one
  // address twice has done so by then, and gets the better message.
  const BoundModel &model = runner.model;
  for (size_t index = 0; index < runner.wantsAddress.size(); ++index)
    runner.wantsAddress[index] |= given.mayCover(index);
  runner.passLimit =
      std::min(model.limits.passes,
               std::min(model.limits.sites, INT64_MAX / tuning::fewTries) *
                   tuning::fewTries);
  try {
    runner.run([&](const Suspension &pending) {
      if (runner.siteCount == tuning::mostTries)
        for (size_t index = 0; index < runner.wantsAddress.size(); ++index)
          runner.wantsAddress[index] =
              given.mayCover(index) || model.observations.mayCover(index);
      return valueOf(pending);
    });
  } catch (const Error &) {
    if (runner.siteCount > model.limits.sites)
      throw;
  }
}

/// An impossible site ends an execution, and so may bound a loop.
static Word observeOrDraw(Runner &runner,
                          const std::function<Word(const Suspension &)> &draw) {
  const Suspension &pending = runner.pending;
  const Statement &source = runner.statement(pending.statement);
  if (source.kind == Statement::Kind::Record)
    return 0;
  if (std::optional<Word> observed = runner.pendingObservation()) {
    runner.scorePending(*observed);
    return *observed;
  }
  return source.distribution->isValid(pending.parameters)
             ? draw(pending)
             : runner.drawPending().value_or(0);
}

void checkTermination(const BoundModel &model, const AddressValues &given,
                      const std::function<Word(const Suspension &)> &draw) {
  if (!model.description.isResumable())
    return;
  Runner runner(model);
  runOnce(runner, given,
          [&](const Suspension &) { return observeOrDraw(runner, draw); });
}

void checkPriorTerminates(const BoundModel &model, Random random,
                          bool heedsObservations) {
  if (!model.description.isResumable())
    return;
  Runner runner(model);
  runner.random = random;
  auto draw = [&](const Suspension &pending) {
    return runner.statement(pending.statement).distribution
               ? runner.drawPending().value_or(0)
               : 0;
  };
  runOnce(runner, {}, [&](const Suspension &pending) {
    return heedsObservations ? observeOrDraw(runner, draw) : draw(pending);
  });
}

} // namespace ppl::runtime
