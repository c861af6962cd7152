#include "Factorise.h"

#include "Utils/Normalise.h"
#include "ppl/Analysis/Addresses.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Reach.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Transforms/Passes.h"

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
    return pattern.overlaps(runtime::AddressPattern::literal(address));
  });
}

static void markSmooth(ModelOp density,
                       function_ref<Operation *(Operation *)> originalOf) {
  Influences influences(density, Influences::Kind::Update);
  density.walk([&](SampleOp sample) {
    if (isLatent(sample) &&
        toValueType(sample.getType()).scalar == runtime::ScalarType::Real &&
        !Reach(influences, sample).changesSites())
      originalOf(sample)->setAttr(smoothAttrName,
                                  UnitAttr::get(density.getContext()));
  });
}

static void assignRoles(ModelOp model, ArrayRef<std::string> observed) {
  DenseMap<std::pair<int64_t, int>, Operation *> byNumber;
  model.walk([&](Operation *op) {
    if (!isFactor(op))
      return;
    byNumber[{factorNumber(op), isLatent(op)}] = op;
    for (StringRef name : {predictiveAttrName, smoothAttrName, alignedAttrName,
                           alignedLoopsAttrName})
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
  markSmooth(*copy,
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
