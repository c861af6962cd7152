#include "ppl/Transforms/Stages.h"

#include "../Factorise.h"
#include "Outlining.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Transforms/Passes.h"

using namespace mlir;
using namespace ppl;

/// The names of the flavours, and "replay" and "resumable" if it had those.
constexpr StringLiteral discardedKey = "discarded";

LogicalResult ppl::discardOldOutlines(ModuleOp module) {
  if (!getDescribed(module, "statements") || getDescribed(module, "version"))
    return success();
  if (module.getOps<ModelOp>().empty())
    return emitError(module.getLoc(),
                     "the module was lowered by an earlier release, and no "
                     "longer holds its model; compile the model again");
  FailureOr<ModelOp> model = findModel(module);
  if (failed(model))
    return failure();

  Builder builder(module.getContext());
  SmallVector<Attribute> parts;
  for (StringRef part : {"replay", "resumable"})
    if (getDescribed(module, part))
      parts.push_back(builder.getStringAttr(part));
  if (auto traces =
          dyn_cast_or_null<DictionaryAttr>(getDescribed(module, "traces")))
    for (NamedAttribute flavour : traces)
      parts.push_back(flavour.getName());

  // The inputs stay as described, since the model has lost the unused ones.
  NamedAttrList kept;
  for (StringRef key : {"name", "factors", "data"})
    if (Attribute entry = getDescribed(module, key))
      kept.set(key, entry);
  kept.set("version", builder.getI64IntegerAttr(descriptionVersion));
  kept.set(discardedKey, builder.getArrayAttr(parts));
  module->setAttr(descriptionAttrName, kept.getDictionary(module.getContext()));
  for (auto function :
       llvm::make_early_inc_range(module.getOps<func::FuncOp>()))
    function.erase();
  return factorise(*model);
}

void ppl::addStagesBeforeLowering(ModuleOp module, OpPassManager &passes) {
  SmallVector<std::string> flavours;
  bool hadResumable = false;
  if (auto parts =
          dyn_cast_or_null<ArrayAttr>(getDescribed(module, discardedKey))) {
    for (auto part :
         llvm::make_filter_range(parts, llvm::IsaPred<StringAttr>)) {
      StringRef name = cast<StringAttr>(part);
      if (name == "replay")
        passes.addPass(createOutlineReplay());
      else if (name == "resumable")
        hadResumable = true;
      else
        flavours.push_back(name.str());
    }
  }
  if (!flavours.empty())
    passes.addPass(createSlice({flavours}));
  if (hadResumable)
    passes.addPass(createOutlineResume());
  passes.addPass(createDifferentiate());
  passes.addPass(createLayOutTrace());
  passes.addPass(createOwnArrays());
}
