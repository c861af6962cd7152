// Writes the results of the dependence analyses into the IR.

#include "ppl/Analysis/Influence.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Transforms/Passes.h"

namespace ppl {
#define GEN_PASS_DEF_ANNOTATEDEPENDENCE
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

/// One set for each result, unless all are empty.
static void annotate(Operation *op, StringRef name,
                     ArrayRef<StatementSet> sets) {
  if (llvm::all_of(sets, [](const StatementSet &set) { return set.empty(); }))
    return;
  Builder builder(op->getContext());
  SmallVector<Attribute> shown;
  for (const StatementSet &set : sets) {
    std::string text;
    llvm::raw_string_ostream out(text);
    llvm::interleave(set.among({}), out, " ");
    shown.push_back(builder.getStringAttr(set.isUnknown() ? "all" : text));
  }
  op->setAttr(name,
              shown.size() == 1 ? shown.front() : builder.getArrayAttr(shown));
}

namespace {

struct AnnotateDependencePass
    : ppl::impl::AnnotateDependenceBase<AnnotateDependencePass> {
  using AnnotateDependenceBase::AnnotateDependenceBase;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    WalkResult numbered = module.walk([](SampleOp sample) -> WalkResult {
      if (sample->getAttrOfType<IntegerAttr>(factorAttrName))
        return WalkResult::advance();
      return sample.emitOpError("has no number; run --ppl-factorise first");
    });
    if (numbered.wasInterrupted())
      return signalPassFailure();

    DenseMap<Value, StatementSet> provenance = computeProvenance(module);
    Influences influences(module, variational ? Influences::Kind::Variational
                                              : Influences::Kind::Update);
    module.walk([&](Operation *op) {
      auto ofResults = [&](auto setOf) {
        return llvm::map_to_vector(
            op->getResults(),
            [&](Value v) -> StatementSet { return setOf(v); });
      };
      annotate(op, "provenance",
               ofResults([&](Value v) { return provenance[v]; }));
      annotate(op, "changed_by",
               ofResults([&](Value v) { return influences.on(v).changes; }));
      annotate(op, "reshaped_by",
               ofResults([&](Value v) { return influences.on(v).reshapes; }));
      annotate(op, "controlled_by", influences.onRegionsOf(op));
    });
  }
};

} // namespace
