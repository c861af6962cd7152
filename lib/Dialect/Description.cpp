#include "ppl/Dialect/Description.h"

using namespace mlir;
using namespace ppl;

Attribute ppl::getDescribed(ModuleOp module, StringRef key) {
  auto description = module->getAttrOfType<DictionaryAttr>(descriptionAttrName);
  return description ? description.get(key) : Attribute();
}

void ppl::describe(ModuleOp module, StringRef key, Attribute value) {
  NamedAttrList entries(
      module->getAttrOfType<DictionaryAttr>(descriptionAttrName));
  entries.set(key, value);
  module->setAttr(descriptionAttrName,
                  entries.getDictionary(module.getContext()));
}

Attribute ppl::describePattern(MLIRContext *context,
                               const runtime::AddressPattern &pattern) {
  using Kind = runtime::AddressPattern::Kind;
  Builder builder(context);
  SmallVector<Attribute> pieces;
  for (const auto &[kind, text] : pattern.getPieces()) {
    if (kind == Kind::Literal)
      pieces.push_back(builder.getStringAttr(text));
    else if (kind == Kind::Int)
      pieces.push_back(TypeAttr::get(builder.getI64Type()));
    else
      pieces.push_back(TypeAttr::get(StringType::get(context)));
  }
  return builder.getArrayAttr(pieces);
}

FailureOr<ModelOp> ppl::findModel(ModuleOp module) {
  auto models = llvm::to_vector(module.getOps<ModelOp>());
  if (models.size() != 1)
    return emitError(module.getLoc())
           << "expected one 'ppl.model' in the module, found " << models.size();
  return models.front();
}
