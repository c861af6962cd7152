#include "ppl/Analysis/ArrayFamilies.h"

#include "ppl/Analysis/Liveness.h"

using namespace mlir;
using namespace ppl;

/// The versions that a use turns its array into.
static SmallVector<Value, 2> successorsThrough(OpOperand &use) {
  if (isWritten(use))
    return {use.getOwner()->getResult(0)};
  return forwardedTo(use);
}

static bool isHandedOn(Value version) {
  return llvm::any_of(version.getUses(), [](OpOperand &use) {
    return !successorsThrough(use).empty();
  });
}

/// The uses that a version is made from.
static SmallVector<OpOperand *, 2> sourcesOf(Value version) {
  Operation *op = version.getDefiningOp();
  if (isa_and_nonnull<SetOp, AppendOp>(op))
    return {&op->getOpOperand(0)};
  return forwardedFrom(version);
}

static Operation *makerOf(Value version) {
  Operation *op = version.getDefiningOp();
  return op ? op : version.getParentBlock()->getParentOp();
}

static void findExtent(ArrayFamily &family) {
  Block *block = makerOf(family.versions.front())->getBlock();
  for (Value version : family.versions)
    while (!block->findAncestorOpInBlock(*makerOf(version)))
      block = block->getParentOp()->getBlock();
  auto include = [&](Operation *inner) {
    Operation *op = block->findAncestorOpInBlock(*inner);
    if (!family.first || op->isBeforeInBlock(family.first))
      family.first = op;
    if (!family.last || family.last->isBeforeInBlock(op))
      family.last = op;
  };
  for (Value version : family.versions) {
    include(makerOf(version));
    if (isHandedOn(version))
      llvm::for_each(version.getUsers(), include);
  }
}

ArrayFamilies::ArrayFamilies(ModelOp model, const Reach &anyLatent) {
  SetVector<Value> ordered;
  model.walk([&](Operation *op) {
    if (isa<SetOp, AppendOp>(op))
      ordered.insert(op->getResult(0));
  });
  for (size_t next = 0; next < ordered.size(); ++next)
    for (OpOperand &use : Value(ordered[next]).getUses())
      ordered.insert_range(forwardedTo(use));

  DenseSet<Value> versions(ordered.begin(), ordered.end());
  for (Value version : ordered) {
    if (byVersion.contains(version))
      continue;
    ArrayFamily &family = all.emplace_back();
    family.number = all.size() - 1;
    collect(family, version, versions);
    findExtent(family);
    findFinished(family, anyLatent);
  }
}

void ArrayFamilies::collect(ArrayFamily &family, Value start,
                            const DenseSet<Value> &versions) {
  auto add = [&](Value value) {
    if (!versions.contains(value))
      family.origins.insert(value);
    else if (byVersion.try_emplace(value, &family).second)
      family.versions.push_back(value);
  };
  add(start);
  for (size_t next = 0; next < family.versions.size(); ++next) {
    Value version = family.versions[next];
    if (isa_and_nonnull<SetOp, AppendOp>(version.getDefiningOp()))
      family.writes.push_back(version.getDefiningOp());
    for (OpOperand *source : sourcesOf(version))
      add(source->get());
    for (OpOperand &use : version.getUses())
      llvm::for_each(successorsThrough(use), add);
  }
}

bool ArrayFamilies::isUnfinished(Value value) const {
  const ArrayFamily *family = of(value);
  return family && (value.getParentBlock() != family->first->getBlock() ||
                    isHandedOn(value));
}

/// Whether the family takes in its origin once on every path.
static bool startsOnce(const ArrayFamily &family) {
  SetVector<OpOperand *> entries;
  for (Value version : family.versions)
    for (OpOperand *source : sourcesOf(version))
      if (family.origins.contains(source->get()))
        entries.insert(source);
  Operation *home = family.first->getParentOp();
  for (OpOperand *entry : entries) {
    for (Operation *op = entry->getOwner()->getParentOp(); op != home;
         op = op->getParentOp())
      if (repeats(op))
        return false;
    for (OpOperand *other : entries)
      if (other != entry &&
          !insideMutuallyExclusiveRegions(entry->getOwner(), other->getOwner()))
        return false;
  }
  return family.origins.size() == 1;
}

/// The audit knows elements by up to two indices, all of one depth, that are
/// the same in every trace.
static bool canAudit(const ArrayFamily &family, const Reach &anyLatent) {
  // It follows one array of a family at a time, and a call may begin another.
  if (family.first->getParentOfType<RecursionOp>())
    return false;
  SmallVector<Operation *> accesses(family.writes);
  llvm::append_range(accesses, family.earlyReads);
  std::optional<size_t> depth;
  for (Operation *op : accesses) {
    auto indices = op->getOperands().drop_front().drop_back(!isa<GetOp>(op));
    size_t count = std::max<size_t>(indices.size(), 1);
    if (count > 2 || count != depth.value_or(count) ||
        anyLatent.isControlled(op) ||
        llvm::any_of(indices, [&](Value i) { return anyLatent.changes(i); }) ||
        (isa<AppendOp>(op) && anyLatent.reshapes(op->getOperand(0))))
      return false;
    depth = count;
  }
  // `a[i] += x` would fail the run-time check that elements are assigned once.
  // Updates would then run the whole program, which costs more than a rebuild.
  for (Operation *write : family.writes)
    for (GetOp read : family.earlyReads)
      if (auto set = dyn_cast<SetOp>(write);
          set && read.getArray() == set.getArray() &&
          llvm::equal(read.getIndices(), set.getIndices()))
        return false;
  return true;
}

void ArrayFamilies::findFinished(ArrayFamily &family,
                                 const Reach &anyLatent) const {
  SmallVector<Value> ends;
  bool isChain = startsOnce(family);
  for (Value version : family.versions) {
    if (!isUnfinished(version)) {
      ends.push_back(version);
      continue;
    }
    isChain &= isHandedOn(version);
    for (OpOperand &use : version.getUses()) {
      if (!successorsThrough(use).empty())
        isChain &= isLastUse(use);
      else if (auto get = dyn_cast<GetOp>(use.getOwner()))
        family.earlyReads.push_back(get);
    }
  }
  family.needsAudit = llvm::any_of(family.writes, llvm::IsaPred<SetOp>);
  if (isChain && ends.size() == 1 &&
      (!family.needsAudit || canAudit(family, anyLatent)))
    family.finished = ends.front();
}

bool ArrayFamily::canPatchUnder(const Reach &reach) const {
  auto changes = [&](Value value) { return reach.changes(value); };
  if (!finished || changes(origins.front()))
    return false;
  for (Operation *write : writes)
    if (reach.isControlled(write) ||
        llvm::any_of(write->getOperands().drop_front().drop_back(), changes))
      return false;
  for (Value version : versions)
    if (reach.changesControlOf(makerOf(version)))
      return false;
  return llvm::none_of(earlyReads, [&](GetOp read) {
    return reach.isControlled(read) || llvm::any_of(read.getIndices(), changes);
  });
}
