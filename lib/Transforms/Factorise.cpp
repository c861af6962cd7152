#include "Factorise.h"

#include "Utils/Normalise.h"
#include "ppl/Analysis/Addresses.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Reach.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Runtime/Distributions/Distribution.h"
#include "ppl/Transforms/Passes.h"

#include "mlir/Dialect/Math/IR/Math.h"

namespace ppl {
#define GEN_PASS_DEF_FACTORISE
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

LogicalResult ppl::numberFactors(ModelOp model) {
  SmallVector<Operation *> factors;
  model.walk([&](Operation *op) {
    if (isFactor(op))
      factors.push_back(op);
  });
  Builder builder(model.getContext());
  if (!llvm::all_of(factors,
                    [](Operation *op) { return op->hasAttr(factorAttrName); }))
    for (auto [index, op] : llvm::enumerate(factors))
      op->setAttr(factorAttrName, builder.getI64IntegerAttr(index + 1));

  // Gaps are allowed, as canonicalisation can remove statements.
  constexpr int64_t largestNumber = 1 << 24;
  DenseMap<int64_t, Operation *> seen;
  auto isFree = [&](int64_t number, Operation *op) {
    auto [holder, isNew] = seen.try_emplace(number, op);
    Operation *other = std::exchange(holder->second, isNew ? op : nullptr);
    return isNew || (other && isa<SampleOp>(op) && isa<SampleOp>(other) &&
                     isLatent(op) != isLatent(other));
  };
  for (Operation *op : factors) {
    auto number = op->getAttrOfType<IntegerAttr>(factorAttrName);
    if (!number || !number.getType().isSignlessInteger(64) ||
        number.getInt() < 1 || number.getInt() > largestNumber ||
        !isFree(number.getInt(), op))
      return op->emitOpError() << "expected a factor number of its own from 1 "
                               << "to " << largestNumber << ", found "
                               << op->getAttr(factorAttrName);
  }
  return success();
}

/// Whether the density is conditioned on the factor, by the model or by one of
/// the addresses that are observed from outside.
static bool isEvidence(Operation *op, ArrayRef<std::string> observed) {
  if (!isLatent(op) || observed.empty())
    return isFactor(op) && !isLatent(op);
  runtime::AddressPattern pattern = addressFormOf(op->getOperand(0)).pattern;
  return llvm::any_of(observed, [&](const std::string &address) {
    // The value may be an array, which gives one to each element's address.
    auto elements = runtime::AddressPattern::literal(address + "[");
    elements.addHole(runtime::AddressPattern::Kind::AnyText);
    return pattern.overlaps(runtime::AddressPattern::literal(address)) ||
           pattern.overlaps(elements);
  });
}

static bool holdsReals(Value value) {
  Type type = value.getType();
  while (auto array = dyn_cast<ArrayType>(type))
    type = array.getElementType();
  return type.isF64();
}

/// Whether the op's result is a step function of a real that can change.
static bool isStepIn(const Reach &reach, Operation *op) {
  if (op->getNumRegions() > 0 || op->getNumResults() != 1 ||
      isa<SampleOp, CallOp, LengthOp, CommonLengthOp, IsMissingOp>(op))
    return false;
  using enum arith::CmpFPredicate;
  // A real is never exactly at a point.
  if (auto comparison = dyn_cast<arith::CmpFOp>(op);
      op->hasAttr(seamlessAttrName) ||
      (comparison && llvm::is_contained({OEQ, UEQ, ONE, UNE, ORD, UNO},
                                        comparison.getPredicate())))
    return false;
  bool isFlat = !holdsReals(op->getResult(0)) ||
                isa<math::FloorOp, math::CeilOp, math::RoundOp>(op);
  return isFlat && llvm::any_of(op->getOperands(), [&](Value operand) {
           return holdsReals(operand) && reach.changes(operand);
         });
}

/// A site that is observed by address has a coordinate that must stay where it
/// is. That is a waste unless other sites depend on its statement, and wrong if
/// its bounds move.
static bool isHeldAsData(SampleOp sample, const Reach &own,
                         const Reach &anyLatent) {
  const auto &parameters =
      runtime::findDistribution(sample.getDistribution())->signature.parameters;
  for (auto [parameter, value] : llvm::zip(parameters, sample.getParameters()))
    if (parameter.decides == runtime::Decides::Bounds &&
        anyLatent.changes(value))
      return true;
  return llvm::none_of(own.ops, isFactor);
}

static void markReals(ModelOp density,
                      function_ref<Operation *(Operation *)> originalOf) {
  Influences influences(density, Influences::Kind::Update);
  Reach anyLatent(influences);
  UnitAttr mark = UnitAttr::get(density.getContext());
  density.walk([&](SampleOp sample) {
    if (!isLatent(sample) || !holdsReals(sample))
      return;
    Reach reach(influences, sample);
    Operation *original = originalOf(sample);
    if (!reach.changesSites() && !(original->hasAttr(observableAttrName) &&
                                   isHeldAsData(sample, reach, anyLatent)))
      original->setAttr(smoothAttrName, mark);
    if (llvm::any_of(reach.ops,
                     [&](Operation *op) { return isStepIn(reach, op); }))
      original->setAttr(thresholdedAttrName, mark);
  });
}

static void assignRoles(ModelOp model, ArrayRef<std::string> observed) {
  DenseMap<std::pair<int64_t, int>, Operation *> byNumber;
  model.walk([&](Operation *op) {
    if (!isFactor(op))
      return;
    byNumber[{factorNumber(op), isLatent(op)}] = op;
    for (StringRef name :
         {predictiveAttrName, smoothAttrName, thresholdedAttrName,
          observableAttrName, alignedAttrName, alignedLoopsAttrName})
      op->removeAttr(name);
  });

  // Roles follow what the model computes, not how it is written.
  OwningOpRef<ModelOp> copy = conditioned(model);
  Needed needed(*copy, [&](Operation *op) { return isEvidence(op, observed); });
  Influences influences(*copy, Influences::Kind::Update);
  Reach anyLatent(influences);
  Builder builder(model.getContext());
  copy->walk([&](Operation *op) {
    if (!isFactor(op))
      return;
    Operation *original = byNumber[{factorNumber(op), isLatent(op)}];
    if (isLatent(op) && isEvidence(op, observed))
      original->setAttr(observableAttrName, builder.getUnitAttr());
    if (!needed.ops.contains(op))
      original->setAttr(predictiveAttrName, builder.getUnitAttr());
    if (!anyLatent.isControlled(op) &&
        !(isLatent(op) && anyLatent.changes(op->getOperand(0))))
      return original->setAttr(alignedAttrName, builder.getUnitAttr());

    int64_t alignedLoops = 0;
    for (Operation *loop = enclosingLoop(op); loop; loop = enclosingLoop(loop))
      alignedLoops += !anyLatent.changesControlOf(loop);
    original->setAttr(alignedLoopsAttrName,
                      builder.getI64IntegerAttr(alignedLoops));
  });
  // What only records need decides nothing.
  keepOnly(*copy, decidesDensity);
  markReals(*copy,
            [&](Operation *op) { return byNumber[{factorNumber(op), true}]; });
}

LogicalResult ppl::factorise(ModelOp model, ArrayRef<std::string> observed) {
  if (failed(numberFactors(model)))
    return failure();
  auto dependencies = computeDependencies(model);
  if (failed(dependencies))
    return failure();
  for (const auto &[op, numbers] : *dependencies)
    op->setAttr(dependsOnAttrName,
                DenseI64ArrayAttr::get(model.getContext(), numbers));
  assignRoles(model, observed);
  return success();
}

namespace {

struct FactorisePass : ppl::impl::FactoriseBase<FactorisePass> {
  using FactoriseBase::FactoriseBase;
  void runOnOperation() override {
    for (ModelOp model : getOperation().getOps<ModelOp>())
      if (failed(factorise(model, observed)))
        return signalPassFailure();
  }
};
} // namespace
