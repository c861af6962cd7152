// Makes each use of a label read it afresh. A read is a function of the site's
// index alone, so what a pass computes from it can be computed again anywhere.

#include "../Utils/Fillings.h"
#include "../Utils/Normalise.h"
#include "Labels.h"
#include "mlir/IR/IRMapping.h"
#include "ppl/Dialect/Comprehension.h"
#include "ppl/Dialect/Walks.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpIPredicate;

std::optional<LinearForm> ppl::siteReadBy(Operation *op, int64_t statement) {
  auto held = dyn_cast<HeldOp>(op);
  if (!held)
    return std::nullopt;
  LinearForm index = LinearForm::of(held.getIndex());
  for (Value atom : llvm::make_first_range(index.multiples))
    if (auto take = atom.getDefiningOp<TakeOp>();
        take && std::cmp_equal(take.getStatement(), statement))
      return index;
  return std::nullopt;
}

namespace {
/// The ops by which a pass computes a value from its counter.
struct Recipe {
  /// Nothing unless they read the statement, and can run again elsewhere.
  static std::optional<Recipe> of(Value value, ForOp loop, int64_t statement);

  Value runFor(CodeBuilder &builder, Value counter) const;

  Value value;
  ForOp loop;
  SmallVector<Operation *> ops = {};
};
} // namespace

std::optional<Recipe> Recipe::of(Value value, ForOp loop, int64_t statement) {
  Recipe recipe{value, loop};
  SetVector<Value> needed;
  needed.insert(value);
  bool readsLabel = false;
  for (size_t next = 0; next < needed.size(); ++next) {
    Value each = needed[next];
    if (!isDefinedInside(each, loop) || each == loop.getCounter())
      continue;
    Operation *op = each.getDefiningOp();
    if (!op || holdsAny(op, llvm::IsaPred<TakeOp, RecursionOp, ppl::CallOp>))
      return std::nullopt;
    readsLabel |= holdsAny(op, [&](Operation *inner) {
      return siteReadBy(inner, statement).has_value();
    });
    recipe.ops.push_back(op);
    needed.insert_range(inputsOf(op));
  }
  llvm::sort(recipe.ops, [](Operation *first, Operation *second) {
    return first->isBeforeInBlock(second);
  });
  recipe.ops.erase(llvm::unique(recipe.ops), recipe.ops.end());
  return readsLabel ? std::optional(recipe) : std::nullopt;
}

Value Recipe::runFor(CodeBuilder &builder, Value counter) const {
  IRMapping mapping;
  mapping.map(ForOp(loop).getCounter(), counter);
  for (Operation *op : ops)
    builder.clone(*op, mapping)->walk([](FactorOp term) { term.erase(); });
  return mapping.lookup(value);
}

/// For a read of an array that a loop has filled.
static bool recomputeElement(GetOp get, int64_t statement) {
  auto loop = get.getArray().getDefiningOp<ForOp>();
  if (!loop)
    return false;
  unsigned position = cast<OpResult>(get.getArray()).getResultNumber();
  std::optional<Filling> filling = Filling::of(loop, position);
  std::optional<LinearForm> pass =
      filling ? filling->passOf(get) : std::nullopt;
  std::optional<Recipe> recipe =
      pass ? Recipe::of(filling->element, loop, statement) : std::nullopt;
  if (!recipe)
    return false;
  CodeBuilder builder(get.getLoc(), get);
  Value counter = pass->build(builder);
  Value isWritten =
      isUnchecked(get) && isEmptyArray(loop.getInitial()[position])
          ? builder.truth(true)
          : builder.both(
                builder.compare(Predicate::sge, counter, loop.getFirst()),
                builder.compare(Predicate::sle, counter, loop.getLast()));
  get->replaceAllUsesWith(builder.choose(
      isWritten,
      [&] {
        return Values{
            filling->finish(builder, get, recipe->runFor(builder, counter))};
      },
      [&] { return Values{filling->readInitial(builder, get)}; }));
  get.erase();
  return true;
}

/// Settles tests such as `t == 1` that the loop's first bound decides.
static void foldTestsOfCounter(ForOp loop) {
  LinearForm passes =
      LinearForm::of(loop.getCounter()) - LinearForm::of(loop.getFirst());
  loop.walk([&](arith::CmpIOp test) {
    if (!test.getLhs().getType().isInteger(64))
      return;
    LinearForm gap =
        LinearForm::of(test.getLhs()) - LinearForm::of(test.getRhs());
    std::optional<int64_t> least = (gap - passes).asConstant(),
                           most = (gap + passes).asConstant();
    // The gap only grows from its least, or only falls from its most.
    int64_t first = least.value_or(most.value_or(0)), sign = least ? 1 : -1;
    auto holdsAt = [&](int64_t value) {
      return arith::applyCmpPredicate(test.getPredicate(),
                                      APInt(64, value, /*isSigned=*/true),
                                      APInt(64, 0));
    };
    if ((least || most) && (least ? first >= 0 : first <= 0) &&
        holdsAt(first) == holdsAt(sign))
      test.replaceAllUsesWith(
          CodeBuilder(test.getLoc(), test).truth(holdsAt(sign)));
  });
}

/// Runs the first pass apart. Gives the loop over the others, which may be
/// null.
static ForOp peelFirstPass(ForOp loop) {
  CodeBuilder builder(loop.getLoc(), loop);
  ForOp rest;
  loop->replaceAllUsesWith(builder.choose(
      builder.compare(Predicate::sle, loop.getFirst(), loop.getLast()),
      [&] {
        IRMapping mapping;
        mapping.map(loop.getCounter(), loop.getFirst());
        mapping.map(loop.getCarried(), loop.getInitial());
        for (Operation &op : loop.getBody()->without_terminator())
          builder.clone(op, mapping);
        Value second = builder.add(loop.getFirst(), 1);
        rest = cast<ForOp>(builder.clone(*loop));
        rest.getFirstMutable().assign(second);
        for (auto [initial, next] :
             llvm::zip(rest.getInitialMutable(), AnyLoop(loop).next()))
          initial.set(mapping.lookupOrDefault(next));
        return Values(rest.getResults());
      },
      [&] { return Values(loop.getInitial()); }));
  loop.erase();
  return rest;
}

/// For values that a pass hands to the next, such as the state of a chain.
static bool recomputeCarried(ForOp loop, int64_t statement) {
  auto recipeAt = [&](unsigned position) {
    return loop.getCarried()[position].use_empty()
               ? std::nullopt
               : Recipe::of(AnyLoop(loop).next()[position], loop, statement);
  };
  auto positions = llvm::filter_to_vector(
      llvm::seq(loop.getNumResults()),
      [&](unsigned position) { return recipeAt(position).has_value(); });
  if (positions.empty())
    return false;
  loop = peelFirstPass(loop);
  // It is known to have no pass.
  if (!loop)
    return true;
  for (unsigned position : positions)
    if (std::optional<Recipe> recipe = recipeAt(position)) {
      CodeBuilder builder(loop.getLoc(), &loop.getBody()->front());
      loop.getCarried()[position].replaceAllUsesWith(
          recipe->runFor(builder, builder.add(loop.getCounter(), -1)));
    }
  foldTestsOfCounter(loop);
  return true;
}

void ppl::exposeReads(func::FuncOp function, int64_t statement) {
  // Each round sees through one more array or loop.
  constexpr int mostRounds = 6;
  bool hasChanged = true;
  for (int round = 0; round < mostRounds && hasChanged; ++round) {
    hasChanged = forwardElements(function);
    function.walk(
        [&](GetOp get) { hasChanged |= recomputeElement(get, statement); });
    function.walk(
        [&](ForOp loop) { hasChanged |= recomputeCarried(loop, statement); });
    keepOnly(function, needsToStay);
    simplifyOutlined(function);
  }
}
