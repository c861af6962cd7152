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

CodeBuilder::Values RuntimeBuilder::parameterWords(ValueRange parameters) {
  Values words;
  for (Value parameter : parameters)
    words.push_back(toWord(parameter));
  words.resize(runtime::maxParameters, integer(0));
  return words;
}

CodeBuilder::Values RuntimeBuilder::pathWords(ValueRange indices) {
  Values words(indices);
  words.resize(runtime::maxFollowedIndices, integer(0));
  return words;
}

Value RuntimeBuilder::joinAddress(Value address) {
  if (!address)
    return nullText();
  auto concat = address.getDefiningOp<ConcatOp>();
  return concat ? clone(*concat)->getResult(0) : address;
}
