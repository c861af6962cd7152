// The dataflow framework carries provenance along operands and through regions.
// This analysis adds control: the results of a branch or loop take in the
// provenance of its condition, unless they cannot depend on it.

#include "ppl/Analysis/Provenance.h"

#include "mlir/Analysis/DataFlow/SparseAnalysis.h"
#include "mlir/Analysis/DataFlow/Utils.h"
#include "llvm/ADT/SparseBitVector.h"

using namespace mlir;
using namespace ppl;

int64_t ppl::factorNumber(Operation *factor) {
  return factor->getAttrOfType<IntegerAttr>(factorAttrName).getInt();
}

ArrayRef<int64_t> ppl::dependenciesOf(Operation *factor) {
  return factor->getAttrOfType<DenseI64ArrayAttr>(dependsOnAttrName);
}

namespace {

struct Provenance {
  static Provenance join(Provenance lhs, const Provenance &rhs) {
    lhs.samples |= rhs.samples;
    return lhs;
  }
  bool operator==(const Provenance &other) const = default;
  void print(raw_ostream &stream) const { llvm::dump(samples, stream); }

  llvm::SparseBitVector<> samples;
};

struct ProvenanceLattice : dataflow::Lattice<Provenance> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(ProvenanceLattice)
  using Lattice::Lattice;
};

class ProvenanceAnalysis
    : public dataflow::SparseForwardDataFlowAnalysis<ProvenanceLattice> {
public:
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(ProvenanceAnalysis)
  using SparseForwardDataFlowAnalysis::SparseForwardDataFlowAnalysis;

  LogicalResult initialize(Operation *top) override {
    if (failed(SparseForwardDataFlowAnalysis::initialize(top)))
      return failure();
    top->walk([&](Operation *op) { joinControl(op); });
    return success();
  }

  LogicalResult visit(ProgramPoint *point) override {
    if (!point->isBlockStart())
      joinControl(point->getPrevOp());
    return SparseForwardDataFlowAnalysis::visit(point);
  }

  LogicalResult visitOperation(Operation *op,
                               ArrayRef<const ProvenanceLattice *> operands,
                               ArrayRef<ProvenanceLattice *> results) override {
    auto sample = dyn_cast<SampleOp>(op);
    if (!sample) {
      for (ProvenanceLattice *result : results)
        for (const ProvenanceLattice *operand : operands)
          join(result, *operand);
      return success();
    }
    // The trace supplies the value, so the parameters are not part of it.
    Provenance provenance = getLatticeElement(sample.getAddress())->getValue();
    if (Value observed = sample.getObserved())
      provenance.samples |= getLatticeElement(observed)->getValue().samples;
    provenance.samples.set(factorNumber(op));
    propagateIfChanged(results[0], results[0]->join(provenance));
    return success();
  }

private:
  void setToEntryState(ProvenanceLattice *) override {}

  /// Sees through results and carried values that are only handed on.
  Value originOf(Value value) {
    if (Value known = origins.lookup(value))
      return known;
    // A carried value stands for itself while its own passes are examined.
    origins[value] = value;
    Value origin = findOrigin(value);
    return origins[value] = origin;
  }

  Value findOrigin(Value value) {
    auto result = dyn_cast<OpResult>(value);
    if (!result)
      return value;
    unsigned position = result.getResultNumber();
    if (auto branch = dyn_cast<BranchOp>(result.getOwner())) {
      Value first = originOf(branch.getBody(0)->back().getOperand(position));
      Value second = originOf(branch.getBody(1)->back().getOperand(position));
      return first == second ? first : value;
    }
    if (!isLoop(result.getOwner()))
      return value;
    AnyLoop loop(result.getOwner());
    Value next = originOf(loop.next()[position]);
    Value initial = originOf(loop.initial()[position]);
    return next == loop.carried()[position] || next == initial ? initial
                                                               : value;
  }

  void joinControl(Operation *op) {
    ProgramPoint *point = getProgramPointAfter(op);
    for (Value control : controlsOf(op)) {
      const ProvenanceLattice *provenance =
          getLatticeElementFor(point, control);
      for (Value result : op->getResults())
        if (originOf(result) == result)
          join(getLatticeElement(result), *provenance);
    }
    if (auto loop = dyn_cast<ForOp>(op))
      join(getLatticeElement(loop.getCounter()),
           *getLatticeElementFor(point, loop.getFirst()));
  }

  DenseMap<Value, Value> origins;
};

} // namespace

static SmallVector<Value> inputsOf(Operation *factor) {
  SmallVector<Value> inputs(factor->getOperands());
  if (auto sample = dyn_cast<SampleOp>(factor))
    inputs.pop_back_n(sample.getProposalParameters().size());
  for (Operation *op = factor; !isa<ModelOp>(op); op = op->getParentOp())
    llvm::append_range(inputs, controlsOf(op));
  return inputs;
}

FailureOr<llvm::MapVector<Operation *, SmallVector<int64_t>>>
ppl::computeDependencies(ModelOp model) {
  DataFlowSolver solver(DataFlowConfig().setInterprocedural(false));
  dataflow::loadBaselineAnalyses(solver);
  solver.load<ProvenanceAnalysis>();
  if (failed(solver.initializeAndRun(model)))
    return failure();

  llvm::MapVector<Operation *, SmallVector<int64_t>> dependencies;
  model.walk([&](Operation *op) {
    if (!isFactor(op))
      return;
    llvm::SparseBitVector<> samples;
    for (Value input : inputsOf(op))
      if (const auto *lattice = solver.lookupState<ProvenanceLattice>(input))
        samples |= lattice->getValue().samples;
    SmallVector<int64_t> &numbers = dependencies[op];
    for (unsigned number : samples)
      numbers.push_back(number);
  });
  return dependencies;
}
