#include "Fillings.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

static bool areEqual(ValueRange first, ValueRange second) {
  return llvm::all_of(llvm::zip(first, second), [](auto pair) {
    auto [one, other] = pair;
    return (LinearForm::of(one) - LinearForm::of(other)).asConstant() == 0;
  });
}

static LinearForm lengthOf(Value array, Operation *before) {
  CodeBuilder builder(before->getLoc(), before);
  if (auto literal = array.getDefiningOp<ArrayOp>())
    return {{}, literal->getNumOperands()};
  return LinearForm::of(builder.createOrFold<LengthOp>(array));
}

std::optional<Filling> Filling::of(ForOp loop, unsigned position) {
  Operation *write = AnyLoop(loop).next()[position].getDefiningOp();
  if (!isa_and_nonnull<SetOp, AppendOp>(write) ||
      write->getBlock() != loop.getBody() ||
      write->getOperand(0) != loop.getCarried()[position])
    return std::nullopt;
  Filling filling{loop, position, write, write->getOperands().back()};
  if (auto set = dyn_cast<SetOp>(write)) {
    filling.row = set.getIndices().drop_back();
    filling.offset = LinearForm::of(set.getIndices().back()) -
                     LinearForm::of(loop.getCounter());
  } else {
    filling.offset = lengthOf(loop.getInitial()[position], loop) -
                     LinearForm::of(loop.getFirst()) + 1;
  }
  if (filling.offset.hasAtomInside(loop) ||
      llvm::any_of(filling.row,
                   [&](Value index) { return isDefinedInside(index, loop); }))
    return std::nullopt;
  return filling;
}

std::optional<LinearForm> Filling::passOf(GetOp get) const {
  if (get.getIndices().size() <= row.size() || !areEqual(get.getIndices(), row))
    return std::nullopt;
  return LinearForm::of(get.getIndices()[row.size()]) - offset;
}

/// What `get` gives, from the part of its array that so many indices lead to.
static Value readOn(CodeBuilder &builder, GetOp get, size_t used, Value part) {
  if (used == get.getIndices().size())
    return part;
  auto rest = builder.make<GetOp>(part, get.getIndices().drop_front(used));
  rest->setAttrs(get->getAttrs());
  return rest;
}

Value Filling::finish(CodeBuilder &builder, GetOp get, Value written) const {
  return readOn(builder, get, row.size() + 1, written);
}

Value Filling::readInitial(CodeBuilder &builder, GetOp get) const {
  return readOn(builder, get, 0, AnyLoop(loop).initial()[position]);
}

static SmallVector<GetOp> readsOf(Value array) {
  SmallVector<GetOp> reads;
  for (Operation *user : array.getUsers())
    if (auto get = dyn_cast<GetOp>(user))
      reads.push_back(get);
  return reads;
}

static void replace(Operation *op, Value value) {
  op->getResult(0).replaceAllUsesWith(value);
  op->erase();
}

static bool forwardFromSet(SetOp set) {
  bool hasChanged = false;
  for (GetOp get : readsOf(set))
    if (size_t count = set.getIndices().size();
        get.getIndices().size() >= count &&
        areEqual(get.getIndices(), set.getIndices())) {
      CodeBuilder builder(get.getLoc(), get);
      replace(get, readOn(builder, get, count, set.getElement()));
      hasChanged = true;
    }
  return hasChanged;
}

/// `xs[len(xs)]` then has an index that follows from the counter.
static void countAppended(Filling &filling, Value array, int64_t lag) {
  for (Operation *user : llvm::make_early_inc_range(array.getUsers()))
    if (isa<LengthOp>(user) && isa<AppendOp>(filling.write)) {
      CodeBuilder builder(user->getLoc(), user);
      replace(user, (LinearForm::of(filling.loop.getCounter()) +
                     filling.offset + -lag)
                        .build(builder));
    }
}

/// Gives the loop a further carried value, if the last pass's element is read.
static bool forwardWithin(Filling filling, Value &previous) {
  ForOp loop = filling.loop;
  Value before = loop.getCarried()[filling.position],
        after = filling.write->getResult(0);
  countAppended(filling, before, 1);
  countAppended(filling, after, 0);
  bool hasChanged = false;
  for (Value array : {before, after})
    for (GetOp get : readsOf(array)) {
      std::optional<LinearForm> pass = filling.passOf(get);
      std::optional<int64_t> lag =
          pass ? (LinearForm::of(loop.getCounter()) - *pass).asConstant()
               : std::nullopt;
      if (lag != 1 && (lag != 0 || array == before))
        continue;
      hasChanged = true;
      CodeBuilder builder(get.getLoc(), get);
      // The read may give the element itself, and so change it.
      Value element = filling.write->getOperands().back();
      if (lag == 0) {
        replace(get, filling.finish(builder, get, element));
        continue;
      }
      if (!previous)
        previous = loop.getBody()->addArgument(element.getType(), get.getLoc());
      replace(get,
              builder.choose(
                  builder.compare(arith::CmpIPredicate::eq, loop.getCounter(),
                                  loop.getFirst()),
                  [&] { return Values{filling.readInitial(builder, get)}; },
                  [&] {
                    return Values{filling.finish(builder, get, previous)};
                  })[0]);
    }
  return hasChanged;
}

static bool forwardWithin(ForOp loop) {
  bool hasChanged = false;
  for (unsigned position : llvm::seq(loop.getNumResults())) {
    std::optional<Filling> filling = Filling::of(loop, position);
    if (!filling || isa<StringType>(filling->element.getType()))
      continue;
    Value previous;
    hasChanged |= forwardWithin(*filling, previous);
    if (!previous)
      continue;
    CodeBuilder builder(loop.getLoc(), loop);
    Type type = previous.getType();
    loop.getInitialMutable().append(
        isa<ArrayType>(type)
            ? builder.emptyArray(type)
            : builder.make<arith::ConstantOp>(builder.getZeroAttr(type)));
    Operation *end = &loop.getBody()->back();
    end->insertOperands(end->getNumOperands(),
                        filling->write->getOperands().back());
    loop = cast<ForOp>(addResults(loop, type));
  }
  return hasChanged;
}

bool ppl::forwardElements(Operation *root) {
  bool hasChanged = false;
  SmallVector<SetOp> sets;
  SmallVector<ForOp> loops;
  root->walk([&](SetOp set) { sets.push_back(set); });
  root->walk([&](ForOp loop) { loops.push_back(loop); });
  for (SetOp set : sets)
    hasChanged |= forwardFromSet(set);
  for (ForOp loop : loops)
    hasChanged |= forwardWithin(loop);
  return hasChanged;
}
