#include "RuntimeBuilder.h"

#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Distributions/Distribution.h"

using namespace mlir;
using namespace ppl;

Value RuntimeBuilder::call(const Twine &name, ValueRange arguments,
                           Type result) {
  return make<RuntimeOp>(result, getStringAttr(name), arguments).getResult();
}

Value RuntimeBuilder::callLocated(const Twine &name, ValueRange arguments,
                                  Type result) {
  auto op = make<RuntimeOp>(result, getStringAttr(name), arguments);
  op->setAttr(locatedAttrName, getUnitAttr());
  return op.getResult();
}

static CodeBuilder::Values paddedWords(RuntimeBuilder &builder,
                                       ValueRange values, size_t count) {
  CodeBuilder::Values words;
  for (Value value : values)
    words.push_back(builder.toWord(value));
  words.resize(count, builder.integer(0));
  return words;
}

CodeBuilder::Values RuntimeBuilder::parameterWords(ValueRange parameters) {
  return paddedWords(*this, parameters, runtime::maxParameters);
}

CodeBuilder::Values RuntimeBuilder::pathWords(ValueRange indices) {
  return paddedWords(*this, indices, runtime::maxFollowedIndices);
}

Value RuntimeBuilder::joinAddress(Value address) {
  if (!address)
    return nullText();
  auto concat = address.getDefiningOp<ConcatOp>();
  return concat ? clone(*concat)->getResult(0) : address;
}
