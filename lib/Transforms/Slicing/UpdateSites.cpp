#include "UpdateSites.h"

#include "ppl/Dialect/Description.h"
#include "ppl/Runtime/Distributions/Distribution.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

void UpdateSites::visit(SampleOp sample) {
  environment.setValue(sample,
                       buildVisit(builder, sample, environment.slotOf(sample),
                                  [&](ValueRange values) {
                                    return environment.valuesOf(values);
                                  }));
  // A kernel can move one element of a vector, but not of a simplex.
  bool movesByElement =
      runtime::findDistribution(sample.getDistribution())->supportKind ==
      runtime::SupportKind::RealVector;
  environment.setChange(
      sample, movesByElement ? builder.make<SiteChangeOp>()
                             : changes.allIf(builder.truth(true), sample));
}

void UpdateSites::write(Operation *op) {
  if (isLoop(op))
    writeSummedLoop(op);
  else if (isLatent(op))
    writeLatent(cast<SampleOp>(op));
  else
    writeObservation(op);
}

void UpdateSites::score(Operation *op, Value isNewSite) {
  Values sources = scoredInputsOf(op);
  if (isLatent(op))
    sources.push_back(op->getResult(0));
  Values inputs = environment.valuesOf(sources);
  Slot slot = environment.slotOf(op);
  if (!plan.structure.isScoredByElement(op))
    return buildKeepScore(builder, op, slot,
                          buildScore(builder, op, inputs, {}), isNewSite);

  Values changed;
  for (Value source : sources)
    changed.push_back(isArray(source)
                          ? changes.widen(changes.of(source), isNewSite)
                          : changes.allIf(changes.of(source), sources.back()));
  Value logDensity = buildScoreOfElements(
      builder, cast<SampleOp>(op), {slot, environment.slots.partialSumsOf(op)},
      inputs, changed);
  buildKeepScore(builder, op, slot, logDensity, isNewSite);
}

Value UpdateSites::isRenamed(SampleOp sample) {
  if (!plan.structure.isKeyed(sample) || isTrue(environment.isNew()))
    return builder.truth(false);
  return environment.choose(
      changes.anyOf(sample.getAddress()),
      [&] {
        Slot slot = environment.slotOf(sample);
        return Values{builder.make<IsRenamedOp>(
            slot.frames, slot.pass, slot.name,
            environment.valueOf(sample.getAddress()))};
      },
      [&] { return Values{builder.truth(false)}; })[0];
}

void UpdateSites::writeLatent(SampleOp sample) {
  Slot slot = environment.slotOf(sample);
  Value isNew = environment.isNew();
  Value isStale = changes.anyOf(sample.getParameters());
  Value needsPlacing = builder.either(isNew, isRenamed(sample));
  if (plan.reach.mayResize(sample))
    needsPlacing = builder.either(needsPlacing, isStale);
  if (plan.holdsSoughtSite(sample))
    needsPlacing = builder.either(
        needsPlacing,
        builder.make<IsSoughtOp>(statementIndex(sample), slot.frames, slot.pass,
                                 slot.name));

  Value change = environment.choose(
      needsPlacing,
      [&] {
        buildPlace(
            builder, sample, slot,
            [&](ValueRange values) { return environment.valuesOf(values); },
            isNew,
            plan.reach.isControlled(sample) && !plan.structure.isKeyed(sample),
            /*mayBeVisited=*/sample == plan.seed);
        Value placed = builder.make<SiteChangeOp>();
        return Values{isArray(sample) ? placed : changes.isAny(placed)};
      },
      [&] {
        environment.when(isStale, [&] { score(sample, builder.truth(false)); });
        return Values{changes.none(sample)};
      })[0];
  environment.setChange(sample, changes.widen(change, isNew));
}

void UpdateSites::writeObservation(Operation *op) {
  auto sample = dyn_cast<SampleOp>(op);
  Value isNewSite = environment.isNew();
  if (sample && plan.structure.isKeyed(sample)) {
    isNewSite = builder.either(isNewSite, isRenamed(sample));
    environment.when(isNewSite, [&] {
      Slot slot = environment.slotOf(op);
      builder.make<ClaimOp>(statementIndex(op), slot.frames, slot.pass,
                            slot.name, environment.valueOf(sample.getAddress()),
                            environment.isNew());
    });
  }
  environment.when(builder.either(isNewSite, changes.anyOf(scoredInputsOf(op))),
                   [&] { score(op, isNewSite); });
}

void UpdateSites::writeSummedLoop(Operation *loop) {
  bool isScored = plan.mayScore(firstFactorIn(loop));
  if (!isScored && loop->use_empty())
    return;
  Value isNew = environment.isNew();
  changes.defineResultsIf(changes.reaching(loop), loop, [&] {
    Operation *copy = environment.copy(loop, !isFalse(isNew));
    if (isScored) {
      Value sum = sumScores(copy, /*namesAddresses=*/false);
      buildKeepScore(builder, loop, environment.slotOf(loop), sum, isNew);
      if (deferChecks(copy))
        builder.make<CheckScoresOp>();
    } else {
      copy->walk([](Operation *op) {
        if (isFactor(op))
          op->erase();
      });
    }
    steps.defineResults(loop, copy, builder.truth(true));
  });
}
