// Rewrites the terms of a label or a chain as a sum over its classes.
//
// The ops that depend on it run once for each class, with every read giving
// that class, and add each term to its site's entry in a table. For a chain
// they run again for each pair of classes. `ppl.sum_out` turns the table into
// probabilities. Then the ops run a second time, and each term gets its
// probability as its adjoint. As the loop over classes is the outermost, what
// depends on the class alone leaves the loop over sites, which then vectorises.

#include "../Utils/Normalise.h"
#include "Labels.h"
#include "mlir/IR/IRMapping.h"
#include "ppl/Dialect/Walks.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpIPredicate;

/// Marks the new loops while the function is simplified.
constexpr StringLiteral overClassesAttrName = "ppl.over_classes";

/// Moves an op that is safe to run anywhere out of the loops that it does not
/// depend on, as far as `limit`, even from within branches.
static void speculate(Operation *op, Operation *limit) {
  if (op->getNumRegions() > 0 || op->hasTrait<OpTrait::IsTerminator>() ||
      llvm::any_of(op->getResults(), isArray) ||
      !(isPure(op) ||
        (isa<LogDensityOp>(op) && llvm::none_of(op->getOperands(), isArray))))
    return;
  Operation *outermost = nullptr;
  for (Operation *parent = op->getParentOp();
       parent != limit &&
       llvm::none_of(op->getOperands(),
                     [&](Value each) { return isDefinedInside(each, parent); });
       parent = parent->getParentOp())
    outermost = isLoop(parent) ? parent : outermost;
  if (outermost)
    op->moveBefore(outermost);
}

/// Scores both outcomes of a coin whose chance is the same in every pass, and
/// picks one, so that the logs can leave the loop.
static void scoreBothOutcomes(LogDensityOp density) {
  Operation *loop = enclosingLoop(density.getOperation());
  if (!density.getDistribution().starts_with("Bernoulli") ||
      !isDefinedInside(density.getValue(), loop) ||
      llvm::any_of(density.getParameters(),
                   [&](Value each) { return isDefinedInside(each, loop); }))
    return;
  CodeBuilder builder(density.getLoc(), density);
  Value picked = builder.real(-INFINITY);
  for (int64_t outcome : {0, 1}) {
    Value constant = builder.integer(outcome);
    auto copy = cast<LogDensityOp>(builder.clone(*density));
    copy.getValueMutable().set(constant);
    picked = builder.select(
        builder.compare(Predicate::eq, density.getValue(), constant), copy,
        picked);
  }
  density.replaceAllUsesWith(picked);
  density.erase();
}

/// Moves the other invariant ops before the loop, where it has a pass.
static void hoistGuarded(ForOp loop) {
  SetVector<Operation *> invariant;
  for (Operation &op : loop.getBody()->without_terminator())
    if (!holdsAny(&op,
                  [](Operation *inner) {
                    return needsToStay(inner) || isa<AdjointOp>(inner) ||
                           makesArray(inner);
                  }) &&
        llvm::all_of(inputsOf(&op), [&](Value input) {
          return !isDefinedInside(input, loop) ||
                 invariant.contains(input.getDefiningOp());
        }))
      invariant.insert(&op);
  if (invariant.empty())
    return;
  CodeBuilder builder(loop.getLoc(), loop);

  loop->replaceAllUsesWith(builder.choose(
      builder.compare(Predicate::sle, loop.getFirst(), loop.getLast()),
      [&] {
        IRMapping mapping;
        Operation *place = builder.clone(*loop, mapping);
        for (Operation *op : invariant)
          mapping.lookup(op)->moveBefore(place);
        return Values(place->getResults());
      },
      [&] { return Values(loop.getInitial()); }));
  loop.erase();
}

namespace {
class Summer {
public:
  Summer(func::FuncOp function, int64_t statement, const LabelTerms &labels);

private:
  enum class Phase { Potentials, Derivatives };

  void writeLoop(Phase phase, bool isOfPairs);
  void rewindTakes();
  Value nodeOf(CodeBuilder &at, const SiteSpan &span, Value row,
               const IRMapping &mapping);

  int64_t statement;
  const LabelTerms &labels;
  CodeBuilder builder;
  ClassesOp classes;
  Value table, rowLength;
  /// By statement whose values the steps take: the index of its first.
  llvm::MapVector<int64_t, Value> firstIndices;
};
} // namespace

Summer::Summer(func::FuncOp function, int64_t statement,
               const LabelTerms &labels)
    : statement(statement), labels(labels),
      builder(labels.terms.front().first->getLoc(), &function.front().front()) {
  for (Operation *step : labels.steps)
    step->walk([&](TakeOp take) {
      auto index = static_cast<int64_t>(take.getStatement());
      if (Value &first = firstIndices[index]; !first) {
        builder.setInsertionPoint(step);
        first = builder.make<TakeOp>(index, builder.integer(0));
      }
    });
  builder.setInsertionPoint(&function.front().back());
  classes = builder.make<ClassesOp>(statement);
  Value count = classes.getClassCount();
  rowLength = builder.add(classes.getSiteCount(), 1);
  table = builder.make<NewNodesOp>(builder.multiply(
      labels.isChain() ? builder.multiply(count, builder.add(count, 1)) : count,
      rowLength));
  for (Phase phase : {Phase::Potentials, Phase::Derivatives}) {
    writeLoop(phase, /*isOfPairs=*/false);
    if (labels.isChain())
      writeLoop(phase, /*isOfPairs=*/true);
    if (phase == Phase::Potentials)
      builder.make<FactorOp>(
          builder.make<SumOutOp>(statement, table, labels.isChain()));
  }
  for (FactorOp term : llvm::make_first_range(labels.terms))
    term.erase();
}

void Summer::rewindTakes() {
  for (auto [index, first] : firstIndices)
    builder.make<TakeOp>(
        index, builder.subtract(
                   first, builder.make<TakeOp>(index, builder.integer(0))));
}

/// A term whose reads did not run is the same for every class, and goes to the
/// spare column.
Value Summer::nodeOf(CodeBuilder &at, const SiteSpan &span, Value row,
                     const IRMapping &mapping) {
  LinearForm column{{}, span.last.constant};
  for (auto [atom, multiple] : span.last.multiples)
    column.multiples[mapping.lookupOrDefault(atom)] = multiple;
  column = column - LinearForm::of(classes.getFirstSite());
  if (!span.isConditional)
    return (LinearForm::of(row) + column).build(at);
  return at.add(
      row, at.make<arith::MinUIOp>(column.build(at), classes.getSiteCount()));
}

void Summer::writeLoop(Phase phase, bool isOfPairs) {
  Value count = classes.getClassCount();
  Value last =
      builder.add(isOfPairs ? builder.multiply(count, count) : count, -1);
  ForOp loop = builder.repeat(builder.integer(0), last, {}, [&](ForOp pass) {
    Value number = pass.getCounter();
    Value row = builder.add(
        table, builder.multiply(isOfPairs ? builder.add(number, count) : number,
                                rowLength));
    Value earlier = builder.add(classes.getFirstClass(),
                                builder.make<arith::DivUIOp>(number, count));
    Value later = builder.add(classes.getFirstClass(),
                              builder.make<arith::RemUIOp>(number, count));
    rewindTakes();
    IRMapping mapping;
    for (Operation *step : labels.steps)
      builder.clone(*step, mapping);
    for (Operation *step : labels.steps)
      step->walk([&](Operation *op) {
        if (siteReadBy(op, statement))
          mapping.lookup(op)->getResult(0).replaceAllUsesWith(
              isOfPairs && labels.earlierReads.contains(op) ? earlier : later);
        auto term = dyn_cast<FactorOp>(op);
        if (!term)
          return;
        auto copy = cast<FactorOp>(mapping.lookup(op));
        if (const auto *found = labels.terms.find(term);
            found != labels.terms.end() && found->second.isPair == isOfPairs) {
          CodeBuilder at(copy.getLoc(), copy);
          Value node = nodeOf(at, found->second, row, mapping);
          if (phase == Phase::Potentials)
            at.make<AccumulateOp>(node, copy.getLogDensity());
          else
            at.make<FactorOp>(at.make<WeighOp>(copy.getLogDensity(),
                                               at.make<AdjointOp>(node)));
        }
        copy.erase();
      });
    return Values();
  });
  loop->setAttr(overClassesAttrName, builder.getUnitAttr());
}

void ppl::sumOut(func::FuncOp function, int64_t statement,
                 const LabelTerms &labels) {
  Summer summer(function, statement, labels);
  keepOnly(function, needsToStay);
  simplifyOutlined(function);
  for (auto loop : function.front().getOps<ForOp>()) {
    if (!loop->removeAttr(overClassesAttrName))
      continue;
    auto speculateAll = [&] {
      SmallVector<Operation *> ops;
      loop.getBody()->walk<WalkOrder::PreOrder>(
          [&](Operation *op) { ops.push_back(op); });
      for (Operation *op : ops)
        speculate(op, loop);
    };
    speculateAll();
    loop.getBody()->walk(scoreBothOutcomes);
    speculateAll();
    loop.getBody()->walk(hoistGuarded);
  }
  simplifyOutlined(function);
}
