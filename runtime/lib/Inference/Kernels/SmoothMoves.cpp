#include "SmoothMoves.h"

#include "SiteMoves.h"
#include "ppl/Runtime/Distributions/Functions.h"

namespace ppl::runtime {

SmoothMoves::SmoothMoves(Trace &trace, const GradientProgram &program,
                         SiteKernels &siteKernels)
    : program(program), siteKernels(siteKernels),
      jointMoves(trace, siteKernels,
                 [&](int64_t statement) { return moves(statement); }),
      isStructureFixed(std::ranges::none_of(trace.program.latents,
                                            &LatentLayout::changesStructure)),
      movesAll(
          std::ranges::all_of(siteKernels.list, [&](const SiteKernel &kernel) {
            return moves(kernel.statement);
          })) {}

SmoothMoves::Plan *SmoothMoves::choosePlan(const Transition &transition) {
  constexpr size_t mostPlans = 12, mostSightings = 1000;
  constexpr int commonFrom = 8, staleAfter = 100;
  if (isStructureFixed && !plans.empty())
    return &plans.begin()->second;
  Trace &trace = transition.trace();
  structure.clear();
  bool hasSites = !program.chains.empty();
  for (int64_t statement = 0; statement < std::ssize(program.roles);
       ++statement) {
    if (program.roles[statement] == GradientProgram::Role::Held)
      continue;
    size_t countAt = structure.size();
    structure.push_back(0);
    trace.forEachSite(statement, [&](Site site) {
      ++structure[countAt];
      if (trace.statement(statement).type.rank > 0)
        structure.push_back(lengthOf(trace, site));
      if (trace.model.observations.mayCover(statement))
        structure.push_back(trace.isObserved(site));
      hasSites |= !trace.isObserved(site) &&
                  lengthOf(trace, site) >
                      (trace.statement(statement).distribution->supportKind ==
                       SupportKind::Simplex);
    });
  }
  if (auto found = plans.find(structure); found != plans.end())
    return &found->second;
  if (sightings.size() > mostSightings)
    sightings.clear();
  if (!hasSites || transition.progress >= 1 ||
      (!isStructureFixed && ++sightings[structure] < commonFrom))
    return nullptr;
  if (plans.size() == mostPlans) {
    auto oldest = std::ranges::min_element(
        plans, {}, [](const auto &each) { return each.second.lastSeen; });
    if (transition.sweep - oldest->second.lastSeen < staleAfter)
      return nullptr;
    plans.erase(oldest);
  }
  sightings.erase(structure);
  readSiteValues(trace, values);
  return &plans.try_emplace(structure, trace, program, values).first->second;
}

void SmoothMoves::slice(Transition &transition, const std::vector<char> *only) {
  for (SiteKernel &kernel : siteKernels.list)
    if (moves(kernel.statement) && (!only || (*only)[kernel.statement]))
      kernel.step(transition);
  if (!only && isStructureFixed)
    jointMoves.step(transition);
}

void SmoothMoves::sliceAndLearn(Transition &transition, Plan &plan) {
  constexpr double workOfUpdate = 400, gradientsPerExecution = 1.5,
                   testsUntil = 0.5;
  constexpr size_t mostTested = 8;
  Hamiltonian &hamiltonian = plan.hamiltonian;
  ChainState &chain = transition.chain;
  const Machine &machine = chain.trace.machine();
  if (!hamiltonian.locate(chain))
    return slice(transition);
  if (int64_t count = machine.evaluations; evaluationsOfExecution == 0) {
    chain.trace.updateTogether({}, {});
    chain.trace.discard();
    // Most of the time goes on the observations, even if they are one array.
    evaluationsOfExecution = asReal(std::max<int64_t>(
        machine.evaluations - count - std::ssize(chain.trace.latents()), 1));
  }
  before = hamiltonian.position;
  int64_t evaluations = machine.evaluations, updates = chain.updateCount;
  slice(transition);
  double updateCount = asReal(chain.updateCount - updates);
  double executions = std::min(asReal(machine.evaluations - evaluations) /
                                   evaluationsOfExecution,
                               updateCount);
  double work =
      gradientsPerExecution * executions * hamiltonian.density.work() +
      workOfUpdate * updateCount;
  if (!hamiltonian.locate(chain))
    return;
  plan.share.sliced.add(before, hamiltonian.position, work);

  const SmoothDensity &density = hamiltonian.density;
  for (size_t turn = 0, tested = 0;
       transition.progress < testsUntil && turn < density.statementCount() &&
       tested < mostTested;
       ++turn) {
    size_t statement = plan.lastTested =
        (plan.lastTested + 1) % density.statementCount();
    if (plan.isFrozen[statement] ||
        density.begin(statement) == density.end(statement))
      continue;
    ++tested;
    if ((plan.isFrozen[statement] = hamiltonian.findsJump(statement, before)))
      return hamiltonian.freeze(statement);
  }
}

void SmoothMoves::drawSummed(Transition &transition, Plan &plan) {
  transition.countAs(&summedStatistics);
  if (!plan.hamiltonian.locate(transition.chain))
    return;
  ++summedStatistics.proposals;
  summedStatistics.accepted += plan.hamiltonian.drawSummed(transition.chain);
}

void SmoothMoves::follow(Transition &transition, Plan &plan) {
  Hamiltonian &hamiltonian = plan.hamiltonian;
  bool isAdapting = transition.adaptationRate > 0;
  transition.countAs(&statistics);
  bool isLocated = hamiltonian.locate(transition.chain);
  if (isAdapting)
    before = hamiltonian.position;
  Nuts::Trajectory trajectory =
      isLocated ? hamiltonian.move(transition) : Nuts::Trajectory();
  statistics.proposals += isLocated;
  statistics.accepted += trajectory.hasMoved;
  summedStatistics.proposals += isLocated;
  summedStatistics.accepted += isLocated;
  if (isAdapting) {
    // Going to and from the trace costs about this many steps.
    constexpr int64_t overhead = 4;
    plan.share.gradients.add(before, hamiltonian.position,
                             asReal(trajectory.stepCount + overhead) *
                                 hamiltonian.workOfStep());
    ++plan.tally.count;
    plan.tally.steps += asReal(trajectory.stepCount);
    plan.tally.cutShort += trajectory.isCutShort;
    plan.tally.divergent += trajectory.divergence.has_value();
    return;
  }
  trajectories.count += isLocated;
  trajectories.steps += trajectory.stepCount;
  trajectories.saturated += trajectory.isSaturated;
  if (!isStructureFixed && plan.share.slicingCovers())
    return;
  troubles |= (trajectory.divergence ? Draw::Divergent : 0) |
              (trajectory.isSaturated ? Draw::Saturated : 0);
  if (trajectory.divergence)
    ++trajectories.divergences[static_cast<int64_t>(
        hamiltonian.density.statementOf(*trajectory.divergence))];
}

void SmoothMoves::reviewTrajectories(Plan &plan) const {
  constexpr double highestTarget = 0.95, harmlessShareCutShort = 0.05,
                   ampleCorrelation = 4.5;
  Hamiltonian &hamiltonian = plan.hamiltonian;
  const Plan::Tally &tally = plan.tally;
  // The first steps after a fit may be far too long.
  plan.diverges = tally.divergent > 1 + tally.count / 200;
  if (plan.diverges || tally.cutShort > 2 + harmlessShareCutShort * tally.count)
    hamiltonian.stepSize.target =
        std::min((1 + hamiltonian.stepSize.target) / 2, highestTarget);
  // Most coordinates may turn back long before one has crossed a curved ridge.
  // Beside other latents, those are likelier to be what holds it.
  double correlation =
      movesAll && plan.hasLastFit && 2 * tally.count > hamiltonian.window.count
          ? hamiltonian.window.longestCorrelation()
          : 0;
  if (correlation > ampleCorrelation)
    hamiltonian.lengthen((correlation > 2 * ampleCorrelation ? 4 : 2) *
                         tally.steps / tally.count);
}

/// Each window is half as long as all before it. The last fit leaves the rest
/// of warm-up to the step size.
void SmoothMoves::learn(const Transition &transition, Plan &plan) {
  constexpr double lastWindowFrom = 0.6, lastFitAt = 0.82, reviewsFrom = 0.2;
  constexpr int64_t shortestWindow = 10;
  Hamiltonian &hamiltonian = plan.hamiltonian;
  if (plan.hasLastFit)
    return;
  if (!hamiltonian.locate(transition.chain)) {
    ++plan.blockedCount;
    return;
  }
  hamiltonian.remember();
  double count = hamiltonian.window.count;
  plan.hasLastFit = transition.progress >= lastFitAt;
  bool isDue = plan.hasLastFit ? 4 * count >= asReal(plan.turnCount) &&
                                     count >= shortestWindow
                               : count >= asReal(plan.nextFit) &&
                                     transition.progress < lastWindowFrom;
  if (!isDue)
    return;
  if (transition.progress > reviewsFrom)
    reviewTrajectories(plan);
  plan.tally = {};
  plan.share.decide(hamiltonian, plan.isFrozen, plan.diverges,
                    isStructureFixed);
  hamiltonian.fit(transition);
  plan.nextFit = std::max(plan.turnCount / 2, shortestWindow);
}

void SmoothMoves::step(Transition &transition) {
  // A redraw can change the structure, and so must not be chosen by it.
  if (!isStructureFixed)
    jointMoves.step(transition);
  Plan *plan = choosePlan(transition);
  if (!plan)
    return slice(transition);
  bool isAdapting = transition.adaptationRate > 0;
  Hamiltonian &hamiltonian = plan->hamiltonian;
  // Where the chain keeps leaving a structure, the jumps are what need the
  // work.
  constexpr int64_t shortStay = 30;
  plan->arrivalCount +=
      transition.sweep > std::exchange(plan->lastSeen, transition.sweep) + 1;
  if (isAdapting)
    hamiltonian.isBrief = plan->arrivalCount > 3 + plan->turnCount / shortStay;
  if (!isAdapting)
    hamiltonian.endWarmUp();
  int64_t evaluations = hamiltonian.density.evaluationCount;
  if (hamiltonian.density.size() > 0) {
    takeTurn(transition, *plan);
  } else {
    // Only the single-site kernels reach a class that warm-up did not see.
    constexpr int64_t slicesEvery = 16;
    if (transition.sweep % slicesEvery == 0 ||
        !hamiltonian.locate(transition.chain))
      slice(transition);
    drawSummed(transition, *plan);
  }
  transition.chain.otherWork +=
      asReal(hamiltonian.density.evaluationCount - evaluations) *
      hamiltonian.workOfStep();
}

void SmoothMoves::takeTurn(Transition &transition, Plan &plan) {
  bool isAdapting = transition.adaptationRate > 0;
  // Other latents would need the sweeps for their own warm-up.
  constexpr int64_t settledTurnsEvery = 4;
  const WorkShare &share = plan.share;
  if (isAdapting && movesAll && share.isSettled() &&
      transition.sweep % settledTurnsEvery != 0) {
    transition.isIdle = true;
    return;
  }
  int64_t turn = isAdapting ? plan.turnCount++ : transition.sweep;
  bool isUntried = !isAdapting && !isStructureFixed && !share.isMeasured();
  if (!share.slicesIn(turn) && !isUntried)
    slice(transition, &plan.isFrozen);
  else if (isAdapting)
    sliceAndLearn(transition, plan);
  else
    slice(transition);
  bool isUseless =
      (share.slicingSuffices() && plan.diverges && plan.hasLastFit) ||
      isUntried;
  if (plan.hamiltonian.isFitted() && share.usesGradientsIn(turn) && !isUseless)
    follow(transition, plan);
  else if (!program.chains.empty())
    drawSummed(transition, plan);
  if (!isAdapting)
    return;
  learn(transition, plan);
  constexpr int64_t fewestBlocked = 50;
  if (plan.blockedCount > std::max(plan.turnCount / 3, fewestBlocked))
    plan.share.letSlicingLead();
}

void SmoothMoves::report(std::vector<KernelStatistics> &list) const {
  jointMoves.report(list);
  list.push_back(statistics);
  KernelStatistics each = summedStatistics;
  for (auto [statements, name] : {std::pair(&program.labels, "summed label"),
                                  {&program.chains, "summed chain"}})
    for (int64_t statement : *statements) {
      each.statement = statement;
      each.kernel = name;
      list.push_back(each);
      each.seconds = 0;
    }
}

} // namespace ppl::runtime
