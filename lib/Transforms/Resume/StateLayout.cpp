#include "StateLayout.h"

#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/Walks.h"

#include <map>
#include <set>

using namespace mlir;
using namespace ppl;

bool ppl::isPoint(Operation *op) {
  return isCall(op) ? holdsAny(calleeOf(op), isStatement)
                    : isStatement(op) || isa<CheckpointOp>(op);
}

void StateLayout::number(Block &block) {
  for (Operation &op : block) {
    int64_t start = ++clock;
    if (isPoint(&op))
      statements.push_back(&op);
    for (Region &region : op.getRegions())
      number(region.front());
    times[&op] = {start, ++clock};
  }
}

void StateLayout::addRange(Value value, int64_t begin) {
  Operation *home = value.getParentBlock()->getParentOp();
  int64_t end = begin;
  // A counted loop goes on from its counter and its last bound.
  if (auto loop = dyn_cast<ForOp>(home); loop && value == loop.getCounter())
    end = times[home].second;
  for (OpOperand &use : value.getUses()) {
    Operation *user = use.getOwner();
    bool isBound = isa<ForOp>(user) && use.getOperandNumber() == 1;
    end = std::max(end, isBound ? times[user].second : times[user].first);
    for (Operation *op = user->getParentOp(); op != home;
         op = op->getParentOp())
      if (repeats(op))
        end = std::max(end, times[op].second);
  }
  auto *next = llvm::partition_point(
      statements, [&](Operation *op) { return times[op].first <= begin; });
  if (!isFree(value) && next != statements.end() && times[*next].first < end)
    ranges.push_back({value, begin, end, ranges.size()});
}

StateLayout::StateLayout(func::FuncOp program) {
  number(program.front());
  program.getBody().walk([&](Operation *op) {
    for (Value result : op->getResults())
      addRange(result, times[op].second);
    for (Region &region : op->getRegions())
      for (Value argument : region.getArguments())
        addRange(argument, times[op].first);
  });
  llvm::sort(ranges, [](Range a, Range b) {
    return std::pair(a.begin, a.number) < std::pair(b.begin, b.number);
  });

  std::multimap<int64_t, Value> liveUntil;
  std::set<int64_t> used, spare;
  std::map<int64_t, Value> arrays;
  auto expire = [&](int64_t now) {
    while (!liveUntil.empty() && liveUntil.begin()->first <= now) {
      int64_t word = words[liveUntil.begin()->second];
      liveUntil.erase(liveUntil.begin());
      spare.insert(used.extract(word));
      arrays.erase(word);
    }
  };
  const Range *range = ranges.begin();
  for (Operation *statement : statements) {
    int64_t now = times[statement].first;
    for (; range != ranges.end() && range->begin < now; ++range) {
      expire(range->begin);
      int64_t word =
          spare.empty() ? size++ : spare.extract(spare.begin()).value();
      used.insert(words[range->value] = word);
      liveUntil.emplace(range->end, range->value);
      if (isArray(range->value))
        arrays[word] = range->value;
    }
    expire(now);
    stops[statement] = {used.empty() ? 0 : *used.rbegin() + 1,
                        llvm::to_vector(llvm::make_second_range(arrays))};
    if (isa<ppl::CallOp>(statement))
      for (auto [end, value] : liveUntil)
        if (isDefinedInside(value, calleeOf(statement)))
          stops[statement].saved.push_back(value);
  }
  firstPassed = size;
  for (Operation *op : statements)
    if (isCall(op))
      size =
          std::max<int64_t>(size, firstPassed + std::max(op->getNumOperands(),
                                                         op->getNumResults()));
}
