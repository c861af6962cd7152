#include "Sites.h"

#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

Values ppl::scoredInputsOf(Operation *factor) {
  auto sample = dyn_cast<SampleOp>(factor);
  if (!sample)
    return factor->getOperands();
  Values inputs = sample.getParameters();
  if (sample.getObserved())
    inputs.push_back(sample.getObserved());
  return inputs;
}

Value ppl::buildRead(CodeBuilder &builder, SampleOp sample, Slot slot) {
  return ReadOp::create(builder, sample.getLoc(), sample.getType(),
                        statementIndex(sample), slot.frames, slot.pass,
                        slot.name);
}

Value ppl::buildVisit(CodeBuilder &builder, SampleOp sample, Slot slot,
                      ValuesOf valuesOf) {
  Values parameters = valuesOf(sample.getParameters());
  return builder.make<VisitOp>(
      sample.getType(), statementIndex(sample), slot.frames, slot.pass,
      slot.name, sample.getDistribution(), parameters, sample.getProposalAttr(),
      valuesOf(sample.getProposalParameters()));
}

void ppl::buildPlace(CodeBuilder &builder, SampleOp sample, Slot slot,
                     ValuesOf valuesOf, Value isNew, bool isOftenNew,
                     bool mayBeVisited) {
  Value address = valuesOf(sample.getAddress()).front();
  Values parameters = valuesOf(sample.getParameters());
  builder.make<PlaceOp>(
      statementIndex(sample), slot.frames, slot.pass, slot.name, address, isNew,
      sample.getDistribution(), parameters,
      mayBeVisited ? sample.getProposalAttr() : StringAttr(),
      mayBeVisited ? valuesOf(sample.getProposalParameters()) : Values(),
      isOftenNew && !isArray(sample) && !isFalse(isNew));
}

Value ppl::buildScore(CodeBuilder &builder, Operation *factor,
                      ValueRange inputs, Value address) {
  auto sample = dyn_cast<SampleOp>(factor);
  return ScoreOp::create(builder, factor->getLoc(), builder.getF64Type(),
                         statementIndex(factor), inputs.back(),
                         sample ? sample.getDistributionAttr() : StringAttr(),
                         inputs.drop_back(), address);
}

Value ppl::buildScoreOfElements(CodeBuilder &builder, SampleOp sample,
                                Slot partialSums, ValueRange inputs,
                                ValueRange changes) {
  return builder.make<ScoreElementsOp>(
      builder.getF64Type(), statementIndex(sample), partialSums.frames,
      partialSums.pass, partialSums.name, inputs.back(),
      sample.getDistribution(), inputs.drop_back(), changes);
}

void ppl::buildKeepScore(CodeBuilder &builder, Operation *site, Slot slot,
                         Value logDensity, Value isNew) {
  builder.make<KeepScoreOp>(logDensity, slot.frames, slot.pass, slot.name,
                            isFalse(isNew) ? Value() : isNew, isLatent(site),
                            isLoop(site));
}

Operation *ppl::copyTrusting(CodeBuilder &builder, Operation *op,
                             IRMapping &mapping, const Reach &reach) {
  Operation *copy = builder.clone(*op, mapping);
  op->walk([&](Operation *inner) {
    if (mayFault(inner) && !reach.needsCheck(inner))
      markUnchecked(mapping.lookup(inner));
  });
  return copy;
}

Value ppl::sumScores(Operation *&loop, bool namesAddresses) {
  Value zero = CodeBuilder(loop->getLoc(), loop).real(0);
  auto addScore = [&](Operation *factor, ValueRange sum) -> Values {
    CodeBuilder builder(factor->getLoc(), factor);
    bool hasAddress = namesAddresses && isa<SampleOp>(factor);
    Value term = buildScore(builder, factor, scoredInputsOf(factor),
                            hasAddress ? factor->getOperand(0) : Value());
    Value total = builder.make<arith::AddFOp>(sum.front(), term,
                                              arith::FastMathFlags::reassoc);
    factor->erase();
    return {total};
  };
  return threadThrough(loop, zero, isFactor, addScore).front();
}

bool ppl::deferChecks(Operation *loop) {
  if (holdsAny(loop, [](Operation *op) {
        return (mayFault(op) && !isUnchecked(op)) ||
               isa<PlaceOp, ScoreElementsOp>(op);
      }))
    return false;
  loop->walk([](ScoreOp score) {
    markUnchecked(score);
    score.getAddressMutable().clear();
  });
  return true;
}

void ppl::saveColumnsAhead(ForOp loop, Value frames) {
  SetVector<Attribute> columns;
  auto save = [&](auto write) {
    if (write.getFrames() != frames)
      return;
    columns.insert(write.getColumn());
    write->setAttr(savedAttrName, UnitAttr::get(loop.getContext()));
  };
  loop.walk([&](Operation *op) {
    if (auto score = dyn_cast<KeepScoreOp>(op))
      save(score);
    else if (auto store = dyn_cast<StoreOp>(op);
             store && !isArray(store.getValue()))
      save(store);
  });
  CodeBuilder builder(loop.getLoc(), loop);
  for (Attribute column : columns)
    builder.make<SaveColumnOp>(frames, column);
}

Values ppl::buildIndices(CodeBuilder &builder, Operation *access,
                         const AppendPositions &positions, Value pass,
                         ValuesOf valuesOf) {
  if (auto get = dyn_cast<GetOp>(access))
    return valuesOf(get.getIndices());
  if (auto set = dyn_cast<SetOp>(access))
    return valuesOf(set.getIndices());
  Value length = positions.lookup(access);
  return {builder.add(length ? valuesOf(length).front() : pass, 1)};
}
