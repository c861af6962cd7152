#include "Roles.h"

#include "mlir/Pass/PassManager.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Transforms/Passes.h"

using namespace mlir;

namespace ppl::graph {

/// Only the outlined density shows which statements can be summed out.
static std::map<int64_t, Role> findSummed(ModelOp model) {
  OwningOpRef<ModuleOp> module = model->getParentOfType<ModuleOp>().clone();
  PassManager passes(model.getContext());
  passes.addPass(createOutlineDensity({{"summed"}}));
  // A graph can be drawn of a model that would not compile further.
  ScopedDiagnosticHandler silence(model.getContext(), [](Diagnostic &) {});
  std::map<int64_t, Role> roles;
  if (failed(passes.run(*module)))
    return roles;
  auto summed = cast<DictionaryAttr>(getDescribed(*module, "gradients"))
                    .getAs<DictionaryAttr>("summed");
  for (auto [key, role] :
       {std::pair("labels", Role::Label), {"chains", Role::Chain}})
    if (auto list = summed ? summed.getAs<DenseI64ArrayAttr>(key) : nullptr)
      module->walk([&](SampleOp sample) {
        if (llvm::is_contained(list.asArrayRef(), statementIndex(sample)))
          roles[factorNumber(sample)] = role;
      });
  return roles;
}

std::map<int64_t, Role> findRoles(ModelOp model,
                                  const std::map<int64_t, SliceCost> &costs) {
  std::map<int64_t, Role> roles = findSummed(model);
  model.walk([&](SampleOp sample) {
    auto cost = costs.find(factorNumber(sample));
    if (!isLatent(sample) || cost == costs.end())
      return;
    if (isPredictive(sample))
      roles[cost->first] = Role::Predictive;
    roles.try_emplace(cost->first,
                      roleInTrace(sample, cost->second.changesStructure));
  });
  return roles;
}

} // namespace ppl::graph
