#include "ParameterMoves.h"

#include "State/Bijector.h"
#include "State/Sites.h"
#include "Tuning.h"

namespace ppl::runtime {

static bool mayBeParameter(const BoundModel &model, int64_t index) {
  const Statement &source = model.description.statements[index];
  return source.kind == Statement::Kind::Latent && source.isAligned &&
         !source.isPredictive &&
         isContinuous(source.distribution->supportKind) &&
         !model.observations.mayCover(index) &&
         !std::ranges::binary_search(source.dependsOn, source.factor);
}

bool ParameterMoves::mayApply(const BoundModel &model) {
  for (int64_t index = 0; index < std::ssize(model.description.statements);
       ++index)
    if (mayBeParameter(model, index))
      return true;
  return false;
}

ParameterMoves::ParameterMoves(const BoundModel &model,
                               const Particle &finished) {
  std::vector<char> recurs(model.description.statements.size());
  for (const Ancestor *choice = finished.history; choice;
       choice = choice->parent)
    recurs[choice->statement] = true;
  std::vector<size_t> counts(recurs.size());
  for (const Ancestor *choice = finished.firstChoices; choice;
       choice = choice->parent)
    if (!recurs[choice->statement] && mayBeParameter(model, choice->statement))
      parameters.push_back({choice->statement, counts[choice->statement]++});
}

bool ParameterMoves::beginsRound(int64_t steps) {
  int64_t due = 1;
  for (round = 0; due < steps; ++round)
    due = std::max(due + 1,
                   static_cast<int64_t>(tuning::moveSpacing * asReal(due)));
  if (due != steps)
    return false;
  while (stepSizes.size() <= round)
    stepSizes.push_back(stepSizes.empty() ? std::vector(parameters.size(), 1.0)
                                          : stepSizes.back());
  return true;
}

void ParameterMoves::move(Stepper &stepper, Particle &particle,
                          std::span<Element> state, int64_t steps) {
  Runner &runner = stepper.runner;
  Random &random = runner.random;
  std::vector<Element> spare(state.size());
  std::vector<double> free;
  size_t first = random.below(parameters.size());
  for (size_t turn = 0;
       turn < std::min(2 * parameters.size(), tuning::mostParameterMoves);
       ++turn) {
    size_t number = (first + turn) % parameters.size();
    auto [statement, ordinal] = parameters[number];
    // Choices are linked, and so counted, from the last.
    const Ancestor *choice = particle.firstChoices;
    while (choice && (choice->statement != statement || ordinal-- > 0))
      choice = choice->parent;
    if (!choice)
      continue;
    size_t place = 0;
    while ((choice = choice->parent))
      ++place;

    double &stepSize = stepSizes[round][number], logRatio = 0;
    const Distribution &prior = *runner.statement(statement).distribution;
    std::optional<Particle> revised = stepper.revise(
        particle, spare.data(), steps, place,
        [&](const Parameters &given, Word old) {
          Bijector bijector(prior.support(given));
          free.resize(bijector.size());
          bijector.unconstrain(old, free.data());
          Bijector::Constrained from =
              bijector.constrain(free.data(), runner.arena);
          for (double &each : free)
            each += stepSize * random.normal();
          Bijector::Constrained to =
              bijector.constrain(free.data(), runner.arena);
          bool isExact = from.isExact && to.isExact;
          logRatio = isExact ? to.logJacobian - from.logJacobian : -infinity;
          return isExact ? to.value : old;
        });
    bool isAccepted =
        revised && -random.exponential() <
                       logRatio + revised->logDensity - particle.logDensity;
    if (isAccepted) {
      particle = *revised;
      std::ranges::copy(spare, state.begin());
    }
    if (isAdapting)
      stepSize *= std::exp(tuning::earlyRate / 2 *
                           (isAccepted - tuning::walkAcceptance));
  }
}

} // namespace ppl::runtime
