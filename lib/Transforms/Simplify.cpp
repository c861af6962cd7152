#include "Simplify/Simplify.h"

#include "Utils/Normalise.h"
#include "Utils/Outlining.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Transforms/Passes.h"

namespace ppl {
#define GEN_PASS_DEF_SIMPLIFY
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

constexpr StringLiteral simplifiedAttrName = "ppl.simplified";

void ppl::simplifyModel(ModelOp model) {
  if (model->hasAttr(simplifiedAttrName))
    return;
  model->setAttr(simplifiedAttrName, UnitAttr::get(model.getContext()));
  normalise(model);
  fuseLinks(model);
  normalise(model);
  setApartDataWork(model);
}

namespace {

struct SimplifyPass : ppl::impl::SimplifyBase<SimplifyPass> {
  void runOnOperation() override {
    FailureOr<ModelOp> model = describeAsWritten(getOperation());
    if (failed(model))
      return signalPassFailure();
    simplifyModel(*model);
  }
};

} // namespace
