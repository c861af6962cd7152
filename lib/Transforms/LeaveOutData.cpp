// Frees a model of the inputs that only its observed values need.

#include "Utils/Normalise.h"

#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Transforms/Passes.h"

namespace ppl {
#define GEN_PASS_DEF_LEAVEOUTDATA
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

/// The branch that `observed=` makes to draw a value where the data has a gap.
static bool imputes(Operation *op) {
  auto branch = dyn_cast<BranchOp>(op);
  if (!branch || branch.getNumResults() != 1 ||
      !branch.getCondition().getDefiningOp<IsMissingOp>())
    return false;
  auto sampleOf = [](Region &arm) {
    return arm.front().back().getOperand(0).getDefiningOp<SampleOp>();
  };
  SampleOp drawn = sampleOf(branch.getThenRegion()),
           observed = sampleOf(branch.getElseRegion());
  return drawn && observed && drawn != observed && observed.getObserved() &&
         drawn->getAttr(factorAttrName) == observed->getAttr(factorAttrName) &&
         drawn.getAddress() == observed.getAddress();
}

namespace {
/// The values that cannot be computed without the absent inputs.
class Unknowns {
public:
  Unknowns(ModelOp model, ArrayRef<std::string> absent) : absent(absent) {
    auto visit = [&](Value value) {
      if (lacksSource(value))
        values.insert(value);
    };
    for (size_t before = SIZE_MAX; before != values.size();) {
      before = values.size();
      model.walk([&](Operation *op) {
        llvm::for_each(op->getResults(), visit);
        for (Region &region : op->getRegions())
          llvm::for_each(region.getArguments(), visit);
      });
    }
  }

  bool has(Value value) const { return values.contains(value); }
  bool hasAny(ValueRange some) const {
    return llvm::any_of(some, [&](Value value) { return has(value); });
  }
  bool isAbsent(DataOp input) const {
    return llvm::is_contained(absent, input.getName());
  }
  /// Whether an unknown decides if `op` runs.
  bool controls(Operation *op) const {
    Operation *parent = op->getParentOp();
    return !isa<ModelOp>(parent) &&
           (hasAny(controlsOf(parent)) || controls(parent));
  }

private:
  bool lacksSource(Value value) const {
    Operation *op = ownerOf(value);
    if (auto input = dyn_cast<DataOp>(op))
      return isAbsent(input);
    if (auto common = dyn_cast<CommonLengthOp>(op))
      return has(common.getLhs()) && has(common.getRhs());
    return !isa<SampleOp>(op) && !imputes(op) &&
           (hasAny(madeFrom(value)) || hasAny(controlsOf(op)));
  }

  ArrayRef<std::string> absent;
  DenseSet<Value> values;
};

struct LeaveOutDataPass : ppl::impl::LeaveOutDataBase<LeaveOutDataPass> {
  using LeaveOutDataBase::LeaveOutDataBase;

  void runOnOperation() override {
    FailureOr<ModelOp> model = findModel(getOperation());
    if (failed(model))
      return signalPassFailure();
    if (getDescribed(getOperation(), "data")) {
      model->emitOpError(
          "is already described; run --ppl-leave-out-data first");
      return signalPassFailure();
    }
    Unknowns unknowns(*model, names);
    DenseSet<Operation *> checks;
    model->walk([&](Operation *op) {
      auto common = dyn_cast<CommonLengthOp>(op);
      if (common && !unknowns.hasAny(op->getOperands()) &&
          !unknowns.controls(op))
        checks.insert(op);
      else
        detach(op, unknowns);
    });
    // Simplifying would drop an unused input, which may still be set by name.
    SmallVector<Operation *> inputs;
    model->walk([&](DataOp input) {
      if (!unknowns.isAbsent(input))
        inputs.push_back(input->clone());
    });
    keepOnly(*model, [&](Operation *op) {
      return isStatement(op) || checks.contains(op);
    });
    auto builder = OpBuilder::atBlockBegin(model->getBody());
    for (Operation *input : inputs)
      builder.insert(input);
  }

  /// Makes `op` do without an unknown, if it can.
  static void detach(Operation *op, const Unknowns &unknowns) {
    OpBuilder builder(op);
    auto replaceIfUnknown = [&](OpOperand &use) {
      if (unknowns.has(use.get()))
        use.set(placeholder(builder, op->getLoc(), use.get().getType()));
    };
    if (auto sample = dyn_cast<SampleOp>(op))
      llvm::for_each(sample.getObservedMutable(), replaceIfUnknown);
    else if (imputes(op))
      replaceIfUnknown(op->getOpOperand(0));
    else if (auto common = dyn_cast<CommonLengthOp>(op);
             common &&
             unknowns.has(common.getLhs()) != unknowns.has(common.getRhs()))
      common.replaceAllUsesWith(
          unknowns.has(common.getLhs()) ? common.getRhs() : common.getLhs());
  }
};
} // namespace
