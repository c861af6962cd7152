// Sets apart the work that depends only on data.
//
// An op is *closed* if it follows from data and constants alone. It may sit in
// any branch or loop: a `ppl.setup` takes its place there, so it still faults
// only if it is reached.

#include "Simplify.h"

#include "mlir/IR/Matchers.h"
#include "ppl/Analysis/Liveness.h"
#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Dialect/ScalarOps.h"
#include "ppl/Dialect/Walks.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

/// `logpdf` counts its evaluations and warnings with the run that calls it.
static bool onlyComputes(Operation *op) {
  return op->getNumResults() > 0 && !holdsOpenCall(op) &&
         !holdsAny(op, [](Operation *inner) {
           return isStatement(inner) || isa<LogDensityOp, LogTailOp>(inner);
         });
}

/// Whether the op costs far more than loading its result.
static bool isExpensive(Operation *op) {
  return holdsAny(op, [](Operation *inner) {
    return repeats(inner) || transformsArray(inner) ||
           factsOf(inner).isExpensive;
  });
}

namespace {

class SetupFinder {
public:
  void visit(Block &block);

private:
  bool isClosed(Value value) const { return closed.contains(value); }
  bool isWorthSetup(Operation *op) const;
  void wrap(Operation *op);
  bool passesFollowData(ForOp loop) const;
  bool alwaysRuns(ForOp loop) const;
  void tabulate(ForOp loop);
  void buildTable(ForOp loop, Value value,
                  const SetVector<Operation *> &ofPass);

  DenseSet<Value> closed;
};

} // namespace

bool SetupFinder::isWorthSetup(Operation *op) const {
  if (isa<SetupOp>(op) || op->use_empty())
    return false;
  // An expensive number outside loops needs no setup, as the trace keeps it.
  if (holdsAny(op, repeats) || transformsArray(op) ||
      (isExpensive(op) && enclosingLoop(op)))
    return true;
  // An array that is written next would only have to be copied.
  return isa<FillOp, ArrayOp, SetOp, AppendOp>(op) &&
         llvm::none_of(op->getUses(), [](OpOperand &use) {
           return isWritten(use) || !forwardedTo(use).empty() ||
                  isa<FillOp, ArrayOp>(use.getOwner());
         });
}

void SetupFinder::wrap(Operation *op) {
  Values used =
      llvm::filter_to_vector(Values(op->getResults()),
                             [](Value result) { return !result.use_empty(); });
  CodeBuilder builder(op->getLoc(), op);
  auto setup = builder.make<SetupOp>(ValueRange(used).getTypes(), 0);
  for (auto [result, replacement] : llvm::zip(used, setup.getResults()))
    result.replaceAllUsesWith(replacement);
  Block *body = builder.createBlock(&setup.getRegion());
  builder.make<YieldOp>(used);
  op->moveBefore(&body->back());
  closed.insert_range(setup.getResults());
}

/// Whether the loop has no more passes than some closed array has elements, so
/// that a table of it takes no more memory than the data.
bool SetupFinder::passesFollowData(ForOp loop) const {
  return matchPattern(loop.getFirst(), m_One()) && isClosed(loop.getLast()) &&
         (loop.getLast().getDefiningOp<LengthOp>() ||
          llvm::any_of(loop.getBody()->getOps<GetOp>(), [&](GetOp get) {
            return isClosed(get.getArray()) &&
                   get.getIndices().front() == loop.getCounter();
          }));
}

/// A table meets the faults of all passes at once. That is harmless only if
/// every execution that is possible would meet them too.
bool SetupFinder::alwaysRuns(ForOp loop) const {
  for (Operation *op = loop->getParentOp(); op; op = op->getParentOp())
    if (!llvm::all_of(controlsOf(op),
                      [&](Value control) { return isClosed(control); }))
      return false;
  return true;
}

void SetupFinder::buildTable(ForOp loop, Value value,
                             const SetVector<Operation *> &ofPass) {
  CodeBuilder builder(value.getLoc(), loop);
  auto table =
      builder.make<ForOp>(loop.getFirst(), loop.getLast(),
                          builder.emptyArray(ArrayType::get(value.getType())));
  SetVector<Operation *> needed;
  needed.insert(value.getDefiningOp());
  for (size_t next = 0; next < needed.size(); ++next)
    for (Value input : inputsOf(needed[next]))
      if (Operation *op = input.getDefiningOp(); op && loop->isAncestor(op))
        needed.insert(op);

  IRMapping mapping;
  mapping.map(loop.getCounter(), table.getCounter());
  builder.setInsertionPointToEnd(table.getBody());
  for (Operation &op : *loop.getBody())
    if (needed.contains(&op))
      builder.clone(op, mapping);
  builder.make<YieldOp>(
      builder.make<AppendOp>(table.getCarried()[0], mapping.lookup(value))
          .getResult());

  builder.setInsertionPointAfterValue(value);
  value.replaceUsesWithIf(
      builder.make<GetOp>(table.getResult(0), loop.getCounter()),
      [&](OpOperand &use) {
        return !ofPass.contains(
            loop.getBody()->findAncestorOpInBlock(*use.getOwner()));
      });
  wrap(table);
}

/// For what follows from the counter and the data, such as `log(exposure[i])`,
/// or the place of the first 1 in row `i`.
void SetupFinder::tabulate(ForOp loop) {
  SetVector<Operation *> ofPass;
  DenseSet<Operation *> expensive;
  for (Operation &op : loop.getBody()->without_terminator()) {
    Values inputs = inputsOf(&op);
    auto makerOf = [](Value input) { return input.getDefiningOp(); };
    if (!onlyComputes(&op) || isa<ConcatOp>(op) ||
        !llvm::all_of(inputs,
                      [&](Value input) {
                        return isClosed(input) || input == loop.getCounter() ||
                               ofPass.contains(makerOf(input));
                      }) ||
        llvm::all_of(op.getResults(), [&](Value v) { return isClosed(v); }))
      continue;
    ofPass.insert(&op);
    if (isExpensive(&op) || llvm::any_of(inputs, [&](Value input) {
          return expensive.contains(makerOf(input));
        }))
      expensive.insert(&op);
  }

  auto isUsedElsewhere = [&](Value value) {
    return llvm::any_of(value.getUsers(), [&](Operation *user) {
      return !ofPass.contains(loop.getBody()->findAncestorOpInBlock(*user));
    });
  };
  SetVector<Operation *> replaced;
  for (Operation *op : ofPass)
    for (Value result : op->getResults())
      if (result.getType().isInteger(64) && !result.use_empty() &&
          holdsAny(op, repeats)) {
        // Only the search is tabled, so that the analyses still see what is
        // added to its result.
        buildTable(loop, result, {});
        replaced.insert(op);
      } else if (expensive.contains(op) && result.getType().isF64() &&
                 isUsedElsewhere(result)) {
        buildTable(loop, result, ofPass);
        replaced.insert(op);
      }
  // The table has made these ops' checks.
  for (Operation *op : llvm::reverse(ofPass)) {
    if (!replaced.contains(op) || !op->use_empty())
      continue;
    for (Value input : inputsOf(op))
      if (ofPass.contains(input.getDefiningOp()))
        replaced.insert(input.getDefiningOp());
    op->erase();
  }
}

void SetupFinder::visit(Block &block) {
  for (Operation &op : llvm::make_early_inc_range(block)) {
    if (onlyComputes(&op) && llvm::all_of(inputsOf(&op), [&](Value input) {
          return isClosed(input);
        })) {
      closed.insert_range(op.getResults());
      if (isWorthSetup(&op))
        wrap(&op);
      continue;
    }
    for (Region &region : op.getRegions())
      visit(region.front());
    if (auto loop = dyn_cast<ForOp>(op);
        loop && passesFollowData(loop) && alwaysRuns(loop))
      tabulate(loop);
  }
}

void ppl::setApartDataWork(ModelOp model) {
  SetupFinder().visit(*model.getBody());
  int64_t count = 0;
  model.walk([&](SetupOp setup) {
    setup.setFirst(std::exchange(count, count + setup.getNumResults()));
  });
}
