#include "ppl/Transforms/Stages.h"

#include "../Factorise.h"
#include "Outlining.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Transforms/Passes.h"

using namespace mlir;
using namespace ppl;

/// The names of the flavours, and "replay" and "resumable" if it had those.
constexpr StringLiteral discardedKey = "discarded";

/// Version 2 had the same functions, but described no roles. Which reals meet a
/// threshold was not kept, so all are taken to, which costs only a little time.
static void describeRoles(ModuleOp module, ModelOp model) {
  MLIRContext *context = module.getContext();
  std::map<int64_t, SampleOp> latents;
  auto described =
      llvm::to_vector(cast<ArrayAttr>(getDescribed(module, "statements")));
  model.walk([&](Operation *op) {
    if (!isStatement(op))
      return;
    if (isLatent(op)) {
      SampleOp latent = latents[statementIndex(op)] = cast<SampleOp>(op);
      if (toValueType(latent.getType()).scalar == runtime::ScalarType::Real)
        op->setAttr(thresholdedAttrName, UnitAttr::get(context));
    }
    described[statementIndex(op)] = describeStatement(op);
  });
  describe(module, "statements", ArrayAttr::get(context, described));

  AttrTypeReplacer replacer;
  replacer.addReplacement([&](DictionaryAttr slice) -> Attribute {
    auto index = slice.getAs<IntegerAttr>("statement");
    if (!index || !latents.contains(index.getInt()))
      return slice;
    NamedAttrList entries(slice);
    runtime::Role role = roleInTrace(latents[index.getInt()],
                                     slice.contains("changes_structure"));
    entries.set("role",
                Builder(context).getI64IntegerAttr(static_cast<int64_t>(role)));
    return entries.getDictionary(context);
  });
  if (Attribute traces = getDescribed(module, "traces"))
    describe(module, "traces", replacer.replace(traces));
}

LogicalResult ppl::upgradeDescription(ModuleOp module) {
  auto version = dyn_cast_or_null<IntegerAttr>(getDescribed(module, "version"));
  if (!getDescribed(module, "statements") ||
      (version && version.getInt() >= descriptionVersion))
    return success();
  if (module.getOps<ModelOp>().empty())
    return emitError(module.getLoc(),
                     "the module was lowered by an earlier release, and no "
                     "longer holds its model; compile the model again");
  FailureOr<ModelOp> model = findModel(module);
  if (failed(model))
    return failure();

  Builder builder(module.getContext());
  if (version) {
    auto known = dyn_cast<ArrayAttr>(getDescribed(module, "statements"));
    if (failed(checkStillDescribed(*model,
                                   known ? known : builder.getArrayAttr({}))))
      return failure();
    describeRoles(module, *model);
    describe(module, "version", builder.getI64IntegerAttr(descriptionVersion));
    return success();
  }

  // The functions of version 1 are discarded, and made again before lowering.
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
