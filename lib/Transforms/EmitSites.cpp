// Visits, scores and reads.

#include "Emitter.h"

#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Runtime/Distributions/Distribution.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

/// What a site's log density is computed from.
static Values scoredInputsOf(Operation *op) {
  auto sample = dyn_cast<SampleOp>(op);
  if (!sample)
    return op->getOperands();
  Values inputs = sample.getParameters();
  if (sample.getObserved())
    inputs.push_back(sample.getObserved());
  return inputs;
}

void Emitter::emitVisit(SampleOp sample) {
  Value change = changeIf(builder.truth(true), sample);
  if (mode == Mode::Blanket) {
    Values arguments = slotOf(sample);
    arguments.push_back(builder.truth(true));
    builder.call("add_to_blanket", arguments);
    scopes.back().changes[sample] = change;
    return;
  }
  Frame frame = frameOf(enclosingLoop(sample));
  Value value = builder.make<VisitOp>(
      sample.getType(), statementIndex(sample), frame.frames, frame.pass,
      layout.columnOf(sample), sample.getDistribution(),
      valuesOf(sample.getParameters()), sample.getProposalAttr(),
      valuesOf(sample.getProposalParameters()));
  // A kernel can move one element of a vector, but not of a simplex.
  if (runtime::findDistribution(sample.getDistribution())->supportKind ==
      runtime::SupportKind::RealVector)
    change = builder.call("value_change", {}, builder.getI64Type());
  scopes.back().values[sample] = value;
  scopes.back().changes[sample] = change;
}

Value Emitter::isRenamed(SampleOp sample) {
  if (!structure.isKeyed(sample) || isTrue(isNew()))
    return builder.truth(false);
  return choose(
      anyChanged(sample.getAddress()),
      [&] {
        Values arguments = slotOf(sample);
        arguments.push_back(valueOf(sample.getAddress()));
        return Values{
            builder.call("is_renamed", arguments, builder.getI1Type())};
      },
      [&] { return Values{builder.truth(false)}; })[0];
}

/// Draws a new site inline, if it is of a kind that updates often add. Gives
/// whether it did.
Value Emitter::tryCreate(SampleOp sample) {
  if (isArray(sample) || structure.isKeyed(sample) || isZero(isNew()) ||
      !reach.isControlled(sample))
    return builder.truth(false);
  Values arguments = {builder.integer(statementIndex(sample))};
  llvm::append_range(arguments, slotOf(sample));
  arguments.push_back(isNew());
  llvm::append_range(arguments,
                     builder.parameterWords(valuesOf(sample.getParameters())));
  return builder.call("create_" + sample.getDistribution(), arguments,
                      builder.getI1Type());
}

/// Hands the site to the runtime.
void Emitter::emitPlace(SampleOp sample) {
  Value statement = builder.integer(statementIndex(sample));
  Value address = choose(
      structure.isKeyed(sample)
          ? builder.truth(true)
          : builder.call("wants_address", statement, builder.getI1Type()),
      [&] { return Values{valueOf(sample.getAddress())}; },
      [&] {
        return Values{builder.nothing(sample.getAddress().getType())};
      })[0];
  if (sample.getProposal() && (mode == Mode::Execute || sample == plan.seed))
    builder.call("set_proposal", builder.parameterWords(
                                     valuesOf(sample.getProposalParameters())));
  Frame frame = frameOf(enclosingLoop(sample));
  Values arguments = {statement, frame.frames, frame.pass, isNew(), address};
  llvm::append_range(arguments,
                     builder.parameterWords(valuesOf(sample.getParameters())));
  builder.call("place", arguments);
}

void Emitter::emitLatent(SampleOp sample) {
  Value isStale = anyChanged(sample.getParameters());
  Value needsRuntime = builder.either(isNew(), isRenamed(sample));
  if (isArray(sample) && (mode == Mode::Execute || reach.mayResize(sample)))
    needsRuntime = builder.either(needsRuntime, isStale);
  // The runtime can rescore too, which halves a huge function.
  constexpr size_t hugeFrom = 3000;
  if (mode == Mode::Execute && activeOps.size() > hugeFrom &&
      !enclosingLoop(sample))
    needsRuntime = builder.truth(true);
  else if ((mode == Mode::Execute && !dense) ||
           (seeksSite && sample == plan.seed)) {
    Frame frame = frameOf(enclosingLoop(sample));
    needsRuntime = builder.either(
        needsRuntime, builder.call("is_sought",
                                   {builder.integer(statementIndex(sample)),
                                    frame.frames, frame.pass},
                                   builder.getI1Type()));
  }
  Value change = choose(
      needsRuntime,
      [&] {
        when(builder.negate(tryCreate(sample)), [&] { emitPlace(sample); });
        builder.exitIfStopped();
        Value change = builder.call("value_change", {}, builder.getI64Type());
        return Values{isArray(sample) ? change : isAny(change)};
      },
      [&] {
        when(isStale, [&] { emitScore(sample, builder.truth(false)); });
        return Values{noChange(sample)};
      })[0];
  scopes.back().changes[sample] = widen(change, isNew());
}

void Emitter::emitObservation(Operation *op) {
  auto sample = dyn_cast<SampleOp>(op);
  Value isNewSite = isNew();
  if (sample && structure.isKeyed(sample)) {
    isNewSite = builder.either(isNewSite, isRenamed(sample));
    when(isNewSite, [&] {
      Frame frame = frameOf(enclosingLoop(op));
      builder.call("place_observation",
                   {builder.integer(statementIndex(op)), frame.frames,
                    frame.pass, isNew(), valueOf(sample.getAddress())});
    });
  }
  when(builder.either(isNewSite, anyChanged(scoredInputsOf(op))),
       [&] { emitScore(op, isNewSite); });
}

/// `inputs` holds the parameters and then the value.
static ScoreOp buildScore(CodeBuilder &builder, Operation *op,
                          ValueRange inputs, Value address, bool defersCheck) {
  auto sample = dyn_cast<SampleOp>(op);
  auto score = ScoreOp::create(
      builder, op->getLoc(), builder.getF64Type(), statementIndex(op),
      inputs.back(), sample ? sample.getDistributionAttr() : StringAttr(),
      inputs.drop_back(), address);
  if (defersCheck)
    markUnchecked(score);
  return score;
}

void Emitter::emitScore(Operation *op, Value isNewSite) {
  Values inputs = valuesOf(scoredInputsOf(op));
  if (isLatent(op))
    inputs.push_back(valueOf(op->getResult(0)));
  // Only a failed start is reported with its address.
  Value address = mode == Mode::Execute && isa<SampleOp>(op) && !isLatent(op)
                      ? valueOf(op->getOperand(0))
                      : Value();
  Value logDensity =
      buildScore(builder, op, inputs, address, dense && dense->defersChecks);
  Values arguments = slotOf(op);
  arguments.append({logDensity, builder.truth(isLatent(op))});
  if (dense)
    dense->writtenColumns.insert(layout.columnOf(op));
  else
    arguments.push_back(isNewSite);
  builder.call(dense ? "rescore_saved" : "rescore", arguments);
}

Operation *Emitter::copyAndSum(Operation *loop, bool checksEverything,
                               bool defersChecks) {
  builder.call("start_sum", {});
  Operation *copied = copy(loop, checksEverything);
  OpBuilder::InsertionGuard guard(builder);
  copied->walk([&](Operation *op) {
    if (!isFactor(op))
      return;
    builder.setInsertionPoint(op);
    bool hasAddress =
        mode == Mode::Execute && !defersChecks && isa<SampleOp>(op);
    builder.call("add_to_sum",
                 buildScore(builder, op, scoredInputsOf(op),
                            hasAddress ? op->getOperand(0) : Value(),
                            defersChecks)
                     .getResult());
    op->erase();
  });
  return copied;
}

void Emitter::emitSummedLoop(Operation *loop) {
  // With nothing left to fault, it does not matter where the density hits zero.
  bool canDefer = !holdsAny(loop, [&](Operation *op) {
    return mayFault(op) && reach.needsCheck(op);
  });
  auto rescore = [&] {
    Values arguments = slotOf(loop);
    arguments.append({builder.call("sum", {}, builder.getF64Type()),
                      builder.truth(false), isNew()});
    builder.call("rescore", arguments);
  };

  if (mode == Mode::Execute && canDefer && loop->use_empty()) {
    Value needsChecks = choose(
        isNew(), [&] { return Values{builder.truth(true)}; },
        [&] {
          copyAndSum(loop, /*checksEverything=*/false, /*defersChecks=*/true);
          return Values{builder.call("is_sum_amiss", {}, builder.getI1Type())};
        })[0];
    when(needsChecks, [&] {
      copyAndSum(loop, /*checksEverything=*/true, /*defersChecks=*/false);
    });
    return rescore();
  }

  bool isOld = isZero(isNew());
  defineResultsIf(builder.either(isNew(), isReached(loop)), loop, [&] {
    Operation *copied = copyAndSum(loop, !isOld, isOld && canDefer);
    rescore();
    if (isOld && canDefer) {
      builder.call("check_change", {});
      builder.exitIfStopped();
    }
    defineResults(loop, copied, builder.truth(true));
  });
}

void Emitter::emitBlanketSite(Operation *op) {
  auto sample = dyn_cast<SampleOp>(op);
  Value isRedrawn = isNew();
  if (sample)
    isRedrawn = builder.either(isRedrawn, anyChanged(sample.getAddress()));
  if (isLatent(op))
    for (auto [position, parameter] : llvm::enumerate(sample.getParameters()))
      if (reach.movesSupport(sample, position))
        isRedrawn = builder.either(isRedrawn, anyChanged(parameter));
  Value isInBlanket = builder.either(
      isRedrawn, isFactor(op) ? anyChanged(scoredInputsOf(op)) : isReached(op));
  when(isInBlanket, [&] {
    Values arguments = slotOf(op);
    arguments.push_back(isLatent(op) ? isRedrawn : builder.truth(false));
    builder.call("add_to_blanket", arguments);
  });
  for (Value result : op->getResults())
    if (isTracked(result))
      scopes.back().changes[result] =
          changeIf(sample ? isRedrawn : isInBlanket, result);
}
