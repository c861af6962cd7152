#include "ppl/Analysis/LoopInputs.h"

#include "ppl/Analysis/Induction.h"
#include "ppl/Analysis/Liveness.h"

using namespace mlir;
using namespace ppl;
using Motion = LoopInput::Motion;

std::optional<unsigned> LoopInput::selector() const {
  std::optional<unsigned> scanned;
  for (auto [dimension, index] : llvm::enumerate(indices)) {
    if (index.motion < Motion::Scanned)
      return dimension;
    if (index.motion == Motion::Scanned && !scanned)
      scanned = dimension;
  }
  return scanned;
}

static Motion motionOf(Value index, Operation *loop, const Reach &anyLatent) {
  if (!index)
    return Motion::Scanned;
  if (!isDefinedInside(index, loop))
    return Motion::Fixed;
  if (std::optional<Induction> induction = inductionOf(index)) {
    if (induction->loop->isProperAncestor(loop))
      return Motion::Fixed;
    if (induction->loop == loop && induction->step == 1)
      return Motion::Shifted;
  }
  return !anyLatent.changes(index) && enclosingLoop(index) == loop
             ? Motion::Listed
             : Motion::Scanned;
}

/// Whether a use looks at an array's elements, and does not just hand it on.
static bool readsElements(OpOperand &use) {
  return !isa<LengthOp>(use.getOwner()) && !isWritten(use) &&
         forwardedTo(use).empty();
}

SmallVector<LoopInput> ppl::findLoopInputs(Operation *loop,
                                           const Structure &structure,
                                           const Reach &reach) {
  const ArrayFamilies &families = structure.families;
  DenseMap<const ArrayFamily *, Value> built;
  for (Value carried : AnyLoop(loop).carried())
    if (const ArrayFamily *family = families.of(carried))
      built[family] = carried;

  SmallVector<LoopInput> inputs;
  auto addUse = [&](OpOperand &use) {
    Value value = use.get();
    LoopInput input{value};
    if (isDefinedInside(value, loop))
      input.source = families.isUnfinished(value) && readsElements(use)
                         ? built.lookup(families.of(value))
                         : Value();
    if (!input.source ||
        (isa<LengthOp>(use.getOwner()) ? !reach.reshapes(value)
                                       : !reach.changes(value)))
      return;
    if (isArray(value))
      for (Value index :
           structure.indicesReadBy(structure.stepOf(use.getOwner()), value))
        input.indices.push_back(
            {motionOf(index, loop, structure.anyLatent), index});
    if (!llvm::is_contained(inputs, input))
      inputs.push_back(input);
  };
  for (Operation *op : reach.ops) {
    if (!loop->isProperAncestor(op))
      continue;
    auto sample = dyn_cast<SampleOp>(op);
    size_t proposed = sample ? sample.getProposalParameters().size() : 0;
    llvm::for_each(op->getOpOperands().drop_back(proposed), addUse);
  }
  return inputs;
}
