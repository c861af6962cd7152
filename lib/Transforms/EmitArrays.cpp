// Changing one element of a finished array, in place of building it again.

#include "Emitter.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

Values Emitter::indicesOf(Operation *access) {
  if (auto get = dyn_cast<GetOp>(access))
    return valuesOf(get.getIndices());
  if (auto set = dyn_cast<SetOp>(access))
    return valuesOf(set.getIndices());
  Value length = positions.lookup(access);
  return {builder.add(
      length ? valueOf(length) : frameOf(enclosingLoop(access)).pass, 1)};
}

void Emitter::emitPatch(Operation *write) {
  Value version = write->getResult(0), element = write->getOperands().back();
  Value before = changeOf(write->getOperand(0));
  Value after = choose(
      anyChanged(element),
      [&] {
        Values indices = indicesOf(write);
        Value differs = builder.truth(true);
        if (mode == Mode::Update) {
          Value row = load(structure.families.of(version)->finished);
          if (indices.size() > 1) {
            row = builder.make<GetOp>(row, ArrayRef(indices).drop_back());
            markUnchecked(row.getDefiningOp());
          }
          differs = builder.call(
              "patch",
              {row, indices.back(), builder.toWord(valueOf(element)),
               builder.integer(toValueType(element.getType()).rank)},
              builder.getI1Type());
        }
        if (dense)
          return Values{changeOf(version)};
        return Values{builder.call("add_change", {before, indices[0], differs},
                                   builder.getI64Type())};
      },
      [&] { return Values{before}; })[0];
  scopes.back().changes[version] = after;
}

/// No element is written after it is read, so the finished array has it.
void Emitter::emitPatchedRead(GetOp read) {
  Value finished = structure.families.of(read.getArray())->finished;
  auto copied = builder.make<GetOp>(load(finished), indicesOf(read));
  if (!reach.needsCheck(read))
    markUnchecked(copied);
  defineResults(read, copied, builder.truth(true));
}

void Emitter::emitAudit(Operation *op) {
  // Only a finished array that is kept can be patched.
  auto isAudited = [&](const ArrayFamily *family) {
    return family && family->needsAudit && family->finished &&
           layout.isKept(family->finished);
  };
  for (Value result : op->getResults())
    if (const ArrayFamily *family = structure.families.of(result);
        isAudited(family) && family->first == op)
      builder.call("start_audit", builder.integer(family->number));

  if (!isa<GetOp, SetOp, AppendOp>(op))
    return;
  Value version = isa<GetOp>(op) ? op->getOperand(0) : op->getResult(0);
  const ArrayFamily *family = structure.families.of(version);
  if (!isAudited(family) || (isa<GetOp>(op) && version == family->finished))
    return;
  Values indices = indicesOf(op);
  indices.resize(2, builder.integer(0));
  builder.call("audit",
               {builder.integer(family->number), builder.truth(!isa<GetOp>(op)),
                indices[0], indices[1]});
}
