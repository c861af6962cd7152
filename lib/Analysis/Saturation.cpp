#include "ppl/Analysis/Saturation.h"

#include "ControlAware.h"
#include "mlir/IR/Matchers.h"
#include "ppl/Dialect/ScalarOps.h"

using namespace mlir;
using namespace ppl;
using Loss = Saturation::Loss;

Value ppl::matchComplement(Value value) {
  auto difference = value.getDefiningOp<arith::SubFOp>();
  return difference && matchPattern(difference.getLhs(), m_OneFloat())
             ? difference.getRhs()
             : Value();
}

std::optional<std::pair<Value, Value>> ppl::matchShare(Value value) {
  auto ratio = value.getDefiningOp<arith::DivFOp>();
  auto total = ratio ? ratio.getRhs().getDefiningOp<arith::AddFOp>() : nullptr;
  if (total && total.getLhs() == ratio.getLhs())
    return {{total.getLhs(), total.getRhs()}};
  if (total && total.getRhs() == ratio.getLhs())
    return {{total.getRhs(), total.getLhs()}};
  return std::nullopt;
}

namespace {

using LossLattice = dataflow::Lattice<Loss>;

class LossAnalysis : public ControlAwareAnalysis<Loss> {
public:
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(LossAnalysis)
  using ControlAwareAnalysis::ControlAwareAnalysis;

  LogicalResult visitOperation(Operation *op,
                               ArrayRef<const LossLattice *> operands,
                               ArrayRef<LossLattice *> results) override {
    Loss given;
    for (const LossLattice *operand : operands)
      given = Loss::join(given, operand->getValue());
    for (LossLattice *result : results)
      propagateIfChanged(result, result->join(lossOf(op, given)));
    return success();
  }

private:
  void visitControl(Operation *) override {}

  static Loss lossOf(Operation *op, Loss given) {
    Value result = op->getResult(0);
    bool isAny = given.log || given.complement;
    if (auto power = dyn_cast<math::PowFOp>(op);
        power && matchPattern(power.getRhs(), m_Constant()))
      return given;
    if (matchComplement(result))
      return {given.complement, true};
    if (matchShare(result))
      return {given.log, true};
    // A difference can turn a value near 1 into one near 0, and the reverse.
    if (isa<arith::SubFOp>(op))
      return {isAny, isAny};
    if (isa<ArrayOp, FillOp, GetOp, SetOp, AppendOp>(op))
      return given;
    using enum ScalarOpFacts::Saturates;
    switch (factsOf(op).saturates) {
    case Never:
      return {};
    case AsOperandsDo:
      return given;
    case NearOne:
      return {false, true};
    case NearZeroAndOne:
      return {true, true};
    }
  }
};

} // namespace

Saturation::Saturation(ModelOp model)
    : losses(solve<LossAnalysis, Loss>(model)) {}
