#include "Checkpoints.h"

#include "ppl/Analysis/Roles.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace ppl;

static bool isObservation(Operation *op) {
  return isFactor(op) && !isLatent(op);
}

static bool eachArmObserves(Operation *op) {
  return isa<BranchOp>(op) && llvm::all_of(op->getRegions(), [](Region &arm) {
           return llvm::any_of(arm.front(), [](Operation &inner) {
             return holdsAny(&inner, isObservation);
           });
         });
}

/// The end of the statement's innermost aligned pass, by which each particle
/// has seen the same data, whichever branch observed it. Outside loops, the end
/// of a branch that observes in both arms is as good. Null if there is neither,
/// or an aligned observation comes first.
static Operation *checkpointAfter(Operation *statement, int64_t alignedLoops,
                                  Operation *program) {
  SmallVector<Operation *> loops;
  for (Operation *op = statement; op != program; op = op->getParentOp())
    if (repeats(op))
      loops.push_back(op);
  if (alignedLoops <= 0 || alignedLoops > std::ssize(loops)) {
    Operation *top =
        program->getRegion(0).front().findAncestorOpInBlock(*statement);
    return eachArmObserves(top) ? top->getNextNode() : nullptr;
  }

  Block &body = AnyLoop(loops[loops.size() - alignedLoops]).body();
  // The end of a call may come after all the calls that follow it in a series.
  if (isCall(body.getParentOp()))
    return &body.front();
  for (Operation *op = body.findAncestorOpInBlock(*statement); op;
       op = op->getNextNode())
    if (isObservation(op) && op->hasAttr(alignedAttrName))
      return nullptr;
  return &body.back();
}

SmallVector<Checkpoint> ppl::findCheckpoints(Operation *program) {
  llvm::MapVector<Operation *, SmallVector<int64_t>> found;
  program->walk([&](Operation *op) {
    if (auto loops = op->getAttrOfType<IntegerAttr>(alignedLoopsAttrName))
      if (Operation *place = checkpointAfter(op, loops.getInt(), program))
        found[place].push_back(statementIndex(op));
  });
  return llvm::map_to_vector(found, [](const auto &entry) {
    return Checkpoint{entry.first, entry.second};
  });
}
