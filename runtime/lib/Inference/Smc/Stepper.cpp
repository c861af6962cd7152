#include "Stepper.h"

#include "ppl/Runtime/Distributions/Functions.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>

namespace ppl::runtime {

Stepper::Stepper(const BoundModel &model, const ResumableProgram &program,
                 const Settings &settings, bool keepsHistory)
    : runner(model, program), isFixed(runner.wantsAddress.size()),
      isSliced(settings.isSliced), keepsHistory(keepsHistory) {
  // An observation that no particle survives is named by its address.
  for (size_t index = 0; index < runner.wantsAddress.size(); ++index)
    runner.wantsAddress[index] |=
        runner.statement(index).kind == Statement::Kind::Observed;
  planSteps();
  if (settings.verifies)
    checker = std::make_unique<Runner>(model, program);
}

void Stepper::planSteps() {
  const std::vector<Statement> &statements =
      runner.model.description.statements;
  auto mayObserve = [&](int64_t index) {
    Statement::Kind kind = statements[index].kind;
    return kind == Statement::Kind::Latent
               ? runner.model.observations.mayCover(index)
               : kind != Statement::Kind::Record;
  };

  for (const ResumableProgram::Point &point : runner.program.points) {
    size_t index = endsStep.size();
    endsStep.push_back(index < statements.size()
                           ? statements[index].isAligned && mayObserve(index)
                           : std::ranges::any_of(point.covers, mayObserve));
    hasAlignedSeries |= endsStep.back() && point.isInLoop;
  }

  std::vector<int64_t> unaligned;
  for (int64_t index = 0; index < std::ssize(statements); ++index)
    if (statements[index].distribution && mayObserve(index) &&
        !statements[index].isAligned)
      unaligned.push_back(index);
  // Without an aligned series each observation ends a step. With one, only data
  // that two statements share can come at different steps; the rest, such as
  // hidden events, belong to the particles that have them.
  std::map<std::string, int> sharers;
  for (int64_t index : unaligned)
    ++sharers[statements[index].address.str()];
  isOutOfStep.resize(statements.size());
  for (int64_t index : unaligned) {
    endsStep[index] =
        !hasAlignedSeries && runner.program.points[index].isInLoop;
    isOutOfStep[index] =
        endsStep[index] || sharers[statements[index].address.str()] > 1;
  }
}

void Stepper::stepAtFactors() {
  for (size_t index = 0; index < isFixed.size() && !hasAlignedSeries; ++index)
    endsStep[index] |= runner.statement(index).kind == Statement::Kind::Factor;
}

/// Sums of these tell sets of addresses apart, as equal texts are one object.
static uint64_t hashOf(const Text *address) {
  return Random(reinterpret_cast<uintptr_t>(address)).next();
}

void Stepper::runToAlignedPoint(Particle &particle) {
  const Suspension &pending = runner.pending;
  runner.outcome = Outcome::Complete;
  runner.passesLeft = particle.passesLeft;
  if (particle.statement == Particle::unstarted)
    runner.start();
  else
    runner.resume(particle.statement, particle.value);

  for (; pending.statement != Suspension::finished;
       runner.resume(pending.statement, particle.value)) {
    if (runner.isAtCheckpoint()) {
      if (endsStep[pending.statement])
        break;
      continue;
    }
    const Statement &source = runner.statement(pending.statement);
    if (source.kind == Statement::Kind::Record)
      continue;
    if (++particle.siteCount > runner.model.limits.sites)
      runner.failOnSiteLimit(source.loop);
    std::optional<Word> value = runner.pendingObservation();
    bool isObserved = value.has_value();
    if (!isObserved && isFixed[pending.statement])
      value = fixedValues[particle.fixedCount++];
    else if (!isObserved && guide)
      value =
          guide->draw(pending.statement, pending.parameters, pending.address);
    else if (!isObserved)
      value = runner.drawPending();
    bool weighs = isObserved || isFixed[pending.statement];
    double logDensity = 0;
    if (value && (weighs || !isWeighingOnly))
      logDensity = runner.scorePending(*value);
    else if (value)
      ++runner.evaluations;
    if (runner.outcome != Outcome::Complete) [[unlikely]] {
      if (!isWeighingOnly)
        rejections.add(runner);
      particle.logWeight = -INFINITY;
      return;
    }
    particle.value = *value;
    particle.logDensity += logDensity;
    if (keepsHistory &&
        (source.kind == Statement::Kind::Latent || source.isKeyed))
      particle.history = runner.arena.make<Ancestor>(
          {particle.history, pending.statement, *value,
           source.isKeyed || isObserved ? pending.address : nullptr});
    particle.logWeight += weighs ? logDensity : 0;
    if (isObserved && isOutOfStep[pending.statement])
      particle.dataSeen += hashOf(pending.address);
    if (isObserved && endsStep[pending.statement])
      break;
  }
  particle.statement = static_cast<int32_t>(pending.statement);
  particle.passesLeft = runner.passesLeft;
  particle.calls = runner.openCalls;
}

template <typename ValueOf>
double Stepper::rerun(Runner &on, Particle &particle, int64_t step,
                      ValueOf valueOf) {
  listHistory(particle, choices);
  on.outcome = Outcome::Complete;
  auto choice = choices.begin();
  on.passesLeft = on.model.limits.passes;
  particle.logDensity = 0;
  double gain = 0;
  auto isLastStep = [&] {
    if (!endsStep[on.pending.statement])
      return false;
    gain = step == 0 ? gain : 0;
    return step-- == 0;
  };
  for (on.start(); on.pending.statement != Suspension::finished;
       on.resume(on.pending.statement, particle.value)) {
    if (on.isAtCheckpoint()) {
      if (isLastStep())
        break;
      continue;
    }
    const Statement &source = on.statement(on.pending.statement);
    if (source.kind == Statement::Kind::Record)
      continue;
    std::optional<Word> observed = on.pendingObservation();
    particle.value = observed.value_or(0);
    if (source.kind == Statement::Kind::Latent || source.isKeyed) {
      if (choice == choices.end() ||
          (*choice)->statement != on.pending.statement ||
          (source.isKeyed && (*choice)->address != on.pending.address))
        return notANumber;
      size_t place = choice++ - choices.begin();
      if (!observed)
        particle.value = valueOf(place);
    }
    double logDensity = on.scorePending(particle.value);
    if (on.outcome != Outcome::Complete)
      return notANumber;
    particle.logDensity += logDensity;
    gain += observed ? logDensity : 0;
    if (observed && isLastStep())
      break;
  }
  return choice == choices.end() ? gain : notANumber;
}

double Stepper::rerun(Runner &on, Particle &particle, int64_t step) {
  double gain = rerun(on, particle, step,
                      [&](size_t place) { return choices[place]->value; });
  if (std::isnan(gain))
    throw Error("a particle's history does not lead to where it is. This is a "
                "fault in ppl");
  return gain;
}

std::optional<Particle> Stepper::revise(const Particle &particle,
                                        Element *state, int64_t steps,
                                        size_t place, const Change &change) {
  Particle revised = particle;
  Word value = 0;
  runner.state = state;
  try {
    auto valueOf = [&](size_t each) {
      return each == place ? value = change(runner.pending.parameters,
                                            choices[each]->value)
                           : choices[each]->value;
    };
    if (std::isnan(rerun(runner, revised, steps - 1, valueOf)) ||
        runner.pending.statement != particle.statement)
      return std::nullopt;
  } catch (const Error &) {
    // The choices were made for the old value, so a fault says nothing of the
    // model.
    return std::nullopt;
  }
  revised.passesLeft = runner.passesLeft;
  revised.calls = runner.openCalls;
  Ancestor **link = &revised.firstChoices;
  for (; *link != choices[place]; link = &(*link)->parent)
    *link = runner.arena.make<Ancestor>(**link);
  *link = runner.arena.make<Ancestor>(**link);
  (*link)->value = value;
  return revised;
}

void Stepper::verify(const Particle &particle, double gain, int64_t step) {
  std::vector<Element> state(checker->program.stateSize);
  checker->state = state.data();
  checker->arena.rewind(0);
  Particle again = particle;
  double expected = rerun(*checker, again, step);
  double tolerance =
      1e-9 * (1 + std::fabs(particle.logWeight) + std::fabs(again.logDensity));
  if (checker->pending.statement != particle.statement ||
      !(std::fabs(gain - expected) <= tolerance) ||
      !(std::fabs(again.logDensity - particle.logDensity) <= tolerance))
    throw Error(concat("--verify found a difference from full re-execution at "
                       "step ",
                       step + 1, ": a particle's log weight grew by ", gain,
                       ", not ", expected,
                       ". This is a fault in ppl; --no-slicing avoids it"));
}

void Stepper::advance(Particle &particle, Element *state, int64_t step) {
  runner.state = state;
  runner.adoptCalls(particle.calls);
  if (!isSliced && step > 0)
    rerun(runner, particle, step - 1);
  double before = particle.logWeight;
  runToAlignedPoint(particle);
  if (step == 0)
    particle.firstChoices = std::exchange(particle.history, nullptr);
  if (checker && particle.isAlive())
    verify(particle, particle.logWeight - before, step);
}

} // namespace ppl::runtime
