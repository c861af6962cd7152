#include "ppl/Analysis/Provenance.h"
#include "ppl/Transforms/Passes.h"

namespace ppl {
#define GEN_PASS_DEF_FACTORISE
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

static LogicalResult numberFactors(ModelOp model) {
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
  DenseSet<int64_t> seen;
  for (Operation *op : factors) {
    auto number = op->getAttrOfType<IntegerAttr>(factorAttrName);
    if (!number || !number.getType().isSignlessInteger(64) ||
        number.getInt() < 1 || number.getInt() > largestNumber ||
        !seen.insert(number.getInt()).second)
      return op->emitOpError() << "expected a factor number of its own from 1 "
                               << "to " << largestNumber << ", found "
                               << op->getAttr(factorAttrName);
  }
  return success();
}

namespace {
struct FactorisePass : ppl::impl::FactoriseBase<FactorisePass> {
  void runOnOperation() override {
    for (ModelOp model : getOperation().getOps<ModelOp>()) {
      if (failed(numberFactors(model)))
        return signalPassFailure();
      auto dependencies = computeDependencies(model);
      if (failed(dependencies))
        return signalPassFailure();
      for (const auto &[op, numbers] : *dependencies)
        op->setAttr(dependsOnAttrName,
                    DenseI64ArrayAttr::get(&getContext(), numbers));
    }
  }
};
} // namespace
