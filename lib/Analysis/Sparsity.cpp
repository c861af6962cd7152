#include "ppl/Analysis/Sparsity.h"

#include "mlir/IR/Matchers.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Runtime/Distributions/Distribution.h"
#include "ppl/Runtime/Support/Thresholds.h"

using namespace mlir;
using namespace ppl;

bool ppl::hasAtMostPasses(Operation *loop, int64_t count) {
  auto counted = dyn_cast<ForOp>(loop);
  APInt first, last;
  return counted && matchPattern(counted.getFirst(), m_ConstantInt(&first)) &&
         matchPattern(counted.getLast(), m_ConstantInt(&last)) &&
         (last - first).slt(count);
}

bool ppl::anySourceInPass(Value value, Operation *loop,
                          function_ref<bool(Value)> visit) {
  SetVector<Value> sources;
  sources.insert(value);
  for (size_t next = 0; next < sources.size(); ++next) {
    Value source = sources[next];
    if (!isDefinedInside(source, loop))
      continue;
    if (visit(source))
      return true;
    Operation *op = source.getDefiningOp();
    Operation *maker = op ? op : source.getParentBlock()->getParentOp();
    if (maker == loop || isa<SampleOp>(maker))
      continue;
    for (OpOperand *from : forwardedFrom(source))
      sources.insert(from->get());
    // A counter takes the same values, however many there are.
    if (auto inner = dyn_cast<ForOp>(maker);
        inner && source == inner.getCounter())
      sources.insert(inner.getFirst());
    else
      sources.insert_range(controlsOf(maker));
    if (maker->getNumRegions() == 0)
      sources.insert_range(maker->getOperands());
  }
  return false;
}

bool ppl::variesWithPass(Value value, Operation *loop) {
  return anySourceInPass(value, loop, [&](Value source) {
    Operation *op = source.getDefiningOp();
    return op ? isa<SampleOp>(op)
              : source.getParentBlock()->getParentOp() == loop;
  });
}

namespace {

/// Each question is asked once, which ends the search where arrays feed
/// themselves.
class Search {
public:
  bool ofArray(Value array, unsigned depth) {
    SetVector<std::pair<Value, unsigned>> work;
    work.insert({array, depth});
    for (size_t next = 0; next < work.size(); ++next) {
      auto [version, level] = work[next];
      if (!asked.insert({version, level}).second)
        continue;
      for (OpOperand *source : forwardedFrom(version))
        work.insert({source->get(), level});
      Operation *op = version.getDefiningOp();
      if (auto get = dyn_cast_or_null<GetOp>(op))
        work.insert({get.getArray(), level + get.getIndices().size()});
      if (isa_and_nonnull<SetOp, AppendOp>(op))
        work.insert({op->getOperand(0), level});
      if (op && makesSparse(op, level))
        return true;
    }
    return false;
  }

  bool inPasses(Value value, Operation *loop) {
    return anySourceInPass(value, loop, [&](Value source) {
      auto get = source.getDefiningOp<GetOp>();
      if (!get)
        return isLatent(source.getDefiningOp());
      for (auto [depth, index] : llvm::enumerate(get.getIndices()))
        if (variesWithPass(index, loop) && ofArray(get.getArray(), depth))
          return true;
      return false;
    });
  }

private:
  bool makesSparse(Operation *op, unsigned depth) {
    // A kernel can move one element of a vector, but not of a simplex.
    if (auto sample = dyn_cast<SampleOp>(op))
      return isLatent(op) &&
             runtime::findDistribution(sample.getDistribution())->supportKind ==
                 runtime::SupportKind::RealVector;
    if (isa<ScatterAddOp>(op))
      return true;
    if (!isa<SetOp, AppendOp>(op))
      return false;
    Value element = op->getOperands().back();
    unsigned indexCount = isa<SetOp>(op) ? op->getNumOperands() - 2 : 1;
    if (depth >= indexCount)
      return ofArray(element, depth - indexCount);
    Operation *loop = enclosingLoop(op);
    // One of a few elements, such as a group's effect, has too many readers.
    if (loop && isa<AppendOp>(op) && !enclosingLoop(loop) &&
        hasAtMostPasses(loop, runtime::thresholds::longestDenseArray))
      return false;
    return loop && inPasses(element, loop);
  }

  DenseSet<std::pair<Value, unsigned>> asked;
};

} // namespace

bool ppl::changesSparsely(Value array, unsigned depth) {
  return Search().ofArray(array, depth);
}

bool ppl::changesInFewPasses(Value value, Operation *loop) {
  return Search().inPasses(value, loop);
}
