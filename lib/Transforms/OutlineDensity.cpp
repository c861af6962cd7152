// Outlines the log density as a function of real coordinates.

#include "Gradient/Bijectors.h"
#include "Gradient/Gradient.h"
#include "Gradient/Labels.h"
#include "Utils/Normalise.h"
#include "Utils/Outlining.h"

#include "ppl/Analysis/Reach.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Transforms/Passes.h"

#include <cmath>

namespace ppl {
#define GEN_PASS_DEF_OUTLINEDENSITY
#include "ppl/Transforms/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;
using runtime::SupportKind;
using Values = CodeBuilder::Values;

/// Takes the values of all passes before the loops around `op`, as far out as
/// their number is known, so that the loops have no effect but their terms.
static Value takeFor(CodeBuilder &builder, Operation *op, Value count) {
  SmallVector<ForOp> loops;
  Values sizes = {count};
  for (auto loop = dyn_cast<ForOp>(op->getParentOp());
       loop &&
       llvm::none_of(sizes,
                     [&](Value size) { return isDefinedInside(size, loop); });
       loop = dyn_cast<ForOp>(loop->getParentOp())) {
    loops.push_back(loop);
    sizes.append({loop.getFirst(), loop.getLast()});
  }
  CodeBuilder before(op->getLoc(),
                     loops.empty() ? op : loops.back().getOperation());
  Value offset = builder.integer(0);
  for (ForOp loop : loops) {
    offset = builder.add(offset, builder.multiply(builder.passIn(loop), count));
    count = before.multiply(count, before.passesOf(loop));
  }
  return builder.add(before.make<TakeOp>(statementIndex(op), count), offset);
}

namespace {
/// Rewrites the factors of a copy of the model.
class TermWriter {
public:
  /// The terms and checks that `finite` can change are kept too.
  TermWriter(ModelOp density, ArrayRef<SampleOp> moved,
             ArrayRef<SampleOp> finite, bool isAsWritten);

  SmallVector<int64_t> recentred;

private:
  /// What the coordinates can change of a factor.
  struct Site {
    Operation *op;
    bool isMoved;
    bool hasMovedParameter;
    bool varies;
    /// The part of its density that depends on ints alone is a constant.
    bool hasFixedInts;
  };

  void rewrite(const Site &site);
  Value lengthOf(SampleOp sample, const runtime::Distribution &distribution);
  Value numberAt(const Site &site, Value node,
                 const runtime::Distribution &distribution,
                 ValueRange parameters);
  Value arrayOf(const Site &site, const runtime::Distribution &distribution);
  void addTerm(const Site &site, StringRef distribution, ValueRange parameters,
               Value value);
  Values elementsAt(ValueRange parameters, Value index);

  CodeBuilder builder;
  bool isAsWritten;
  Value one;
};
} // namespace

TermWriter::TermWriter(ModelOp density, ArrayRef<SampleOp> moved,
                       ArrayRef<SampleOp> finite, bool isAsWritten)
    : builder(density.getLoc(), &density.getBody()->front()),
      isAsWritten(isAsWritten) {
  Influences influences(density, Influences::Kind::Update);
  Reach reach(influences, moved), ofFinite(influences, finite);
  DenseSet<Operation *> isMoved(moved.begin(), moved.end());
  auto changes = [&](Value value) {
    return reach.changes(value) || ofFinite.changes(value);
  };
  SmallVector<Site> sites;
  density.walk([&](Operation *op) {
    if (mayFault(op) && !reach.needsCheck(op) &&
        (finite.empty() || !ofFinite.needsCheck(op)))
      markUnchecked(op);
    if (!isFactor(op))
      return;
    auto sample = dyn_cast<SampleOp>(op);
    bool isChosen = llvm::is_contained(finite, op) || ofFinite.isControlled(op);
    sites.push_back(
        {op, isMoved.contains(op),
         sample &&
             llvm::any_of(sample.getParameters(),
                          [&](Value each) { return reach.changes(each); }),
         isMoved.contains(op) || isChosen ||
             llvm::any_of(op->getOperands(), changes),
         !isChosen && llvm::none_of(op->getOperands(), [&](Value operand) {
           return toValueType(operand.getType()).scalar ==
                      runtime::ScalarType::Int &&
                  changes(operand);
         })});
  });
  one = builder.integer(1);
  for (const Site &site : sites)
    rewrite(site);
}

Value TermWriter::lengthOf(SampleOp sample,
                           const runtime::Distribution &distribution) {
  Value first = sample.getParameters().front();
  return distribution.signature.parameters[0].decides == runtime::Decides::Size
             ? first
             : builder.createOrFold<LengthOp>(first);
}

Values TermWriter::elementsAt(ValueRange parameters, Value index) {
  return llvm::map_to_vector<6>(parameters, [&](Value parameter) {
    return isArray(parameter) ? builder.elementOf(parameter, index) : parameter;
  });
}

void TermWriter::addTerm(const Site &site, StringRef distribution,
                         ValueRange parameters, Value value) {
  auto term = builder.make<LogDensityOp>(distribution, parameters, value);
  markUnchecked(term);
  if (site.hasFixedInts)
    term->setAttr(proportionalAttrName, builder.getUnitAttr());
  builder.make<FactorOp>(term);
}

/// Also adds the number's term.
Value TermWriter::numberAt(const Site &site, Value node,
                           const runtime::Distribution &distribution,
                           ValueRange parameters) {
  bool isRecentred =
      !isAsWritten && site.hasMovedParameter && distribution.locationAndScale;
  if (isRecentred)
    recentred.push_back(statementIndex(site.op));
  Value value = isAsWritten ? builder.make<CoordinateOp>(node)
                            : scalarBijector(builder, node, distribution,
                                             parameters, isRecentred);
  addTerm(site, distribution.id, parameters, value);
  return value;
}

/// Also adds the array's terms.
Value TermWriter::arrayOf(const Site &site,
                          const runtime::Distribution &distribution) {
  auto sample = cast<SampleOp>(site.op);
  Value length = lengthOf(sample, distribution), count = length;
  bool isMatrix = distribution.supportKind == SupportKind::CorrelationFactor;
  bool hasBijector =
      !isAsWritten && distribution.supportKind != SupportKind::RealVector;
  if (hasBijector)
    count = builder.add(count, -1);
  if (isMatrix)
    count = builder.multiply(count, length);
  if (isMatrix && hasBijector)
    count = builder.make<FloorDivOp>(count, builder.integer(2));
  Value first = takeFor(builder, sample, count), value;
  auto row = [&](Value begin) {
    return builder.tabulate(
        length, builder.getF64Type(), [&](Value index) -> Value {
          Value node = builder.add(builder.add(begin, -1), index);
          if (distribution.elementId.empty())
            return builder.make<CoordinateOp>(node);
          return numberAt(site, node,
                          *runtime::findDistribution(distribution.elementId),
                          elementsAt(sample.getParameters(), index));
        });
  };
  if (hasBijector)
    value = (isMatrix ? correlationFactorBijector
                      : simplexBijector)(builder, first, length);
  else if (isMatrix)
    value = builder.tabulate(
        length, ArrayType::get(builder.getF64Type()), [&](Value index) {
          return row(builder.add(
              first, builder.multiply(builder.add(index, -1), length)));
        });
  else
    value = row(first);
  if (distribution.elementId.empty())
    addTerm(site, distribution.id, sample.getParameters(), value);
  return value;
}

void TermWriter::rewrite(const Site &site) {
  auto sample = dyn_cast<SampleOp>(site.op);
  if (!sample) {
    site.op->setDiscardableAttrs(ArrayRef<NamedAttribute>());
    if (!site.varies)
      site.op->erase();
    return;
  }
  builder.setLoc(sample.getLoc());
  builder.setInsertionPoint(sample);
  const runtime::Distribution &distribution =
      *runtime::findDistribution(sample.getDistribution());
  Value value = sample.getObserved();
  if (site.isMoved)
    value = isArray(sample) ? arrayOf(site, distribution)
                            : numberAt(site, takeFor(builder, sample, one),
                                       distribution, sample.getParameters());
  else if (!value)
    value =
        builder.make<HeldOp>(sample.getType(), takeFor(builder, sample, one));
  if (site.varies && !site.isMoved && distribution.elementId.empty())
    addTerm(site, distribution.id, sample.getParameters(), value);
  else if (site.varies && !site.isMoved)
    builder.repeat(one, lengthOf(sample, distribution), {}, [&](ForOp loop) {
      Values parameters = elementsAt(sample.getParameters(), loop.getCounter());
      addTerm(site, distribution.elementId, parameters,
              builder.elementOf(value, loop.getCounter()));
      return Values();
    });
  sample.replaceAllUsesWith(value);
  sample.erase();
}

/// The model's own `logpdf` gives -inf for a bad parameter, and here no
/// warning.
static void uncheckLogDensities(func::FuncOp function) {
  function.walk([](LogDensityOp op) {
    if (isUnchecked(op))
      return;
    markUnchecked(op);
    CodeBuilder builder(op.getLoc(), op->getNextNode());
    auto isValid =
        builder.make<arith::CmpFOp>(arith::CmpFPredicate::ORD, op, op);
    auto chosen =
        builder.make<arith::SelectOp>(isValid, op, builder.real(-INFINITY));
    op.getResult().replaceAllUsesExcept(
        chosen, SmallPtrSet<Operation *, 2>{isValid, chosen});
  });
}

/// The ints in loops that have few classes and change no other latent's sites.
static SmallVector<SampleOp> findFinite(ModelOp density) {
  // Each is tried on a copy of the function.
  constexpr size_t mostTried = 8;
  Influences influences(density, Influences::Kind::Update);
  SmallVector<SampleOp> found;
  density.walk([&](SampleOp sample) {
    if (found.size() < mostTried && isLatent(sample) &&
        !sample->hasAttr(observableAttrName) &&
        runtime::findDistribution(sample.getDistribution())->supportKind ==
            SupportKind::Finite &&
        enclosingLoop(sample.getOperation()) &&
        !sample->getParentOfType<RecursionOp>() &&
        !Reach(influences, sample).changesStructure())
      found.push_back(sample);
  });
  return found;
}

/// Sums out those of the statements that are labels or chains, and lists them.
/// Gives false if that would gain nothing.
static bool sumOutAll(OwningOpRef<func::FuncOp> &function,
                      ArrayRef<int64_t> statements, bool hasMoved,
                      Entries &entries) {
  SmallVector<int64_t> labels, chains;
  for (int64_t statement : statements) {
    OwningOpRef<func::FuncOp> trial = function->clone();
    exposeReads(*trial, statement);
    std::optional<LabelTerms> terms = LabelTerms::find(*trial, statement);
    // Without a gradient, a label's own Gibbs updates are as good.
    if (!terms || !(hasMoved || terms->isChain()))
      continue;
    (terms->isChain() ? chains : labels).push_back(statement);
    sumOut(*trial, statement, *terms);
    function = std::move(trial);
  }
  MLIRContext *context = function->getContext();
  entries.add("labels", DenseI64ArrayAttr::get(context, labels))
      .add("chains", DenseI64ArrayAttr::get(context, chains));
  return !labels.empty() || !chains.empty();
}

/// Null if no latent would move, or none of `summed` would be summed out.
static Attribute outlineDensity(ModuleOp module, ModelOp density,
                                StringRef flavour) {
  bool isAsWritten = flavour == "written";
  SmallVector<SampleOp> moved;
  density.walk([&](SampleOp sample) {
    if (isAsWritten
            ? isLatent(sample) && toValueType(sample.getType()).scalar ==
                                      runtime::ScalarType::Real
            : sample->hasAttr(smoothAttrName))
      moved.push_back(sample);
  });
  bool isSummed = flavour == "summed";
  SmallVector<SampleOp> finite;
  if (isSummed)
    finite = findFinite(density);
  if (isSummed ? finite.empty() : moved.empty())
    return {};
  auto finiteIndices = llvm::map_to_vector(finite, statementIndex);
  MLIRContext *context = module.getContext();
  Entries entries(context);
  entries.add("moved",
              DenseI64ArrayAttr::get(
                  context, llvm::map_to_vector(moved, statementIndex)));
  TermWriter writer(density, moved, finite, isAsWritten);
  OwningOpRef<func::FuncOp> function =
      copyIntoFunction(density, flavour + ".gradient");
  (*function)->setAttr(densityAttrName, UnitAttr::get(context));
  uncheckLogDensities(*function);
  keepOnly(*function, llvm::IsaPred<FactorOp>);
  fuseComprehensions(*function);
  simplifyOutlined(*function);
  if (isSummed && !sumOutAll(function, finiteIndices, !moved.empty(), entries))
    return {};
  return entries
      .add("recentred", DenseI64ArrayAttr::get(context, writer.recentred))
      .add("function", addFunction(module, std::move(function)))
      .done();
}

namespace {
struct OutlineDensityPass : ppl::impl::OutlineDensityBase<OutlineDensityPass> {
  using OutlineDensityBase::OutlineDensityBase;

  void runOnOperation() override {
    ModuleOp module = getOperation();
    FailureOr<ModelOp> model = prepareModel(module);
    if (failed(model))
      return signalPassFailure();
    NamedAttrList gradients(
        dyn_cast_or_null<DictionaryAttr>(getDescribed(module, "gradients")));
    std::vector<std::string> wanted(flavours.begin(), flavours.end());
    if (wanted.empty())
      wanted = {"free"};
    for (const std::string &flavour : wanted) {
      if (!llvm::is_contained({"free", "pruned", "summed", "written"},
                              flavour)) {
        emitError(module.getLoc())
            << "unknown flavour '" << flavour
            << "'; expected free, pruned, summed or written";
        return signalPassFailure();
      }
      if (gradients.get(flavour))
        continue;
      bool isPruned = flavour == "pruned" ||
                      (flavour == "summed" && holdsAny(*model, isPredictive));
      if (OwningOpRef<ModelOp> density =
              isPruned ? prunedDensityOf(*model) : densityOf(*model))
        if (Attribute described = outlineDensity(module, *density, flavour))
          gradients.set(flavour, described);
    }
    describe(module, "gradients", gradients.getDictionary(&getContext()));
  }
};
} // namespace
