#include "ppl/Analysis/Roles.h"

#include "ppl/Analysis/Provenance.h"

using ppl::runtime::Role;

Role ppl::roleInTrace(SampleOp latent, bool changesStructure) {
  if (latent->hasAttr(smoothAttrName))
    return Role::Smooth;
  if (changesStructure)
    return Role::Structural;
  return llvm::is_contained(dependenciesOf(latent), factorNumber(latent))
             ? Role::Path
             : Role::Other;
}

bool ppl::mayNeedParticles(mlir::Operation *op) {
  return isLatent(op) && !isPredictive(op) && enclosingLoop(op) &&
         (!op->hasAttr(alignedAttrName) ||
          (!op->hasAttr(smoothAttrName) && !dependenciesOf(op).empty()));
}
