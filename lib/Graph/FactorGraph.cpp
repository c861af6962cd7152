#include "FactorGraph.h"

#include "ppl/Analysis/Addresses.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Structure.h"
#include "ppl/Runtime/Distributions/Distribution.h"

#include "mlir/Transforms/GreedyPatternRewriteDriver.h"
#include "ppl/Runtime/Model/Description.h"
#include "ppl/Runtime/Support/Format.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace mlir;

namespace ppl::graph {

/// Folding shows that an address such as `names[2]` is constant. It keeps every
/// factor, branch and loop as written, which canonicalising would not.
static OwningOpRef<ModelOp> foldedCopyOf(ModelOp model) {
  OwningOpRef<ModelOp> copy = model.clone();
  (void)applyPatternsGreedily(
      *copy, RewritePatternSet(model.getContext()),
      GreedyRewriteConfig()
          .setUseTopDownTraversal()
          .setRegionSimplificationLevel(GreedySimplifyRegionLevel::Disabled));
  return copy;
}

static Factor describeFactor(Operation *op) {
  Factor factor{factorNumber(op), lineOf(op->getLoc()), Factor::Kind::Term};
  factor.dependsOn = dependenciesOf(op).vec();
  auto sample = dyn_cast<SampleOp>(op);
  if (!sample)
    return factor;
  runtime::AddressPattern pattern = addressFormOf(sample.getAddress()).pattern;
  factor.kind = isLatent(op) ? Factor::Kind::Latent : Factor::Kind::Observed;
  factor.address = pattern.str();
  factor.hasConstantAddress = pattern.isLiteral();
  factor.distribution =
      runtime::findDistribution(sample.getDistribution())->signature.title();
  return factor;
}

static Update describeUpdate(const SliceCost &cost, const SourceText &source) {
  Update update{cost, cost.loop ? lineOf(*cost.loop) : 0};
  for (Location cause : cost.causes)
    if (update.variable.empty())
      update.variable = source.variableAt(cause);
  return update;
}

static std::string listKernels(const std::vector<runtime::Part> &kernels) {
  return llvm::join(llvm::map_range(kernels,
                                    [](runtime::Part kernel) {
                                      return std::string(nameOf(kernel));
                                    }),
                    ", ");
}

static void describeMoves(Update &update, int64_t id, const BoundPlan *bound) {
  update.move = update.role == Role::Predictive ? "drawn for kept draws only"
                : bound ? "none, as it has no latent site"
                        : "chosen for the data, which --data gives";
  for (auto [index, source] :
       llvm::enumerate(bound ? llvm::ArrayRef(bound->description.statements)
                             : llvm::ArrayRef<runtime::Statement>())) {
    auto statement = static_cast<int64_t>(index);
    if (source.factor != id)
      continue;
    std::string leads = listKernels(bound->plan.kernelsOf(statement, true)),
                others = listKernels(bound->plan.kernelsOf(statement, false));
    if (!leads.empty() || !others.empty())
      update.move = leads.empty() || others.empty()
                        ? leads + others
                        : leads + "; if they gain more, " + others;
    for (const runtime::Plan::Refusal &refusal : bound->plan.refusals)
      if (refusal.statement == statement)
        update.refusals.push_back(
            runtime::concat(nameOf(refusal.kernel), ": ", refusal.reason));
  }
}

FactorGraph::FactorGraph(ModelOp model, const SourceText &source,
                         const BoundPlan *plan)
    : plan(plan) {
  DenseMap<Operation *, size_t> plateOfLoop;
  std::function<std::optional<size_t>(Operation *)> plateAround =
      [&](Operation *op) -> std::optional<size_t> {
    Operation *loop = enclosingLoop(op);
    if (!loop)
      return std::nullopt;
    if (!plateOfLoop.contains(loop)) {
      auto function = dyn_cast<RecursionOp>(loop);
      plates.push_back({function ? "calls of " + function.getCallee().str()
                                 : source.loopHeaderAt(loop->getLoc()),
                        lineOf(loop->getLoc()), plateAround(loop)});
      plateOfLoop[loop] = plates.size() - 1;
    }
    return plateOfLoop[loop];
  };

  OwningOpRef<ModelOp> folded = foldedCopyOf(model);
  folded->walk([&](Operation *op) {
    // An observation comes after its latent for missing values, and replaces
    // it.
    if (!isFactor(op) || op->hasAttr(failureAttrName))
      return;
    Factor &factor = factors[factorNumber(op)] = describeFactor(op);
    factor.plate = plateAround(op);
  });
  std::map<int64_t, SliceCost> costs = estimateSliceCosts(model);
  std::map<int64_t, Role> roles = findRoles(model, costs);
  for (const auto &[id, cost] : costs) {
    if (factors.at(id).kind != Factor::Kind::Latent)
      continue;
    Update &update =
        factors.at(id).update.emplace(describeUpdate(cost, source));
    update.role = roles[id];
    describeMoves(update, id, plan);
  }
}

bool FactorGraph::isBayesian() const {
  llvm::StringSet<> addresses;
  return llvm::all_of(llvm::make_second_range(factors), [&](const Factor &f) {
    return f.kind == Factor::Kind::Term || (f.hasConstantAddress && !f.plate &&
                                            addresses.insert(f.address).second);
  });
}

} // namespace ppl::graph
