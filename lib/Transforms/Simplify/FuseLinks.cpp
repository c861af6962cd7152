// A probability is often computed far from the statement that uses it. So its
// link value follows it as a companion: an array gets a second array of the
// same shape, and a branch or loop a second result. Companions are made on
// demand, backward from the statements that need them.

#include "Simplify.h"

#include "LogArithmetic.h"
#include "mlir/IR/Matchers.h"
#include "ppl/Dialect/Calls.h"
#include "ppl/Dialect/Comprehension.h"
#include "ppl/Dialect/ScalarOps.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Runtime/Support/Thresholds.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

namespace {

class Companions {
public:
  explicit Companions(const Saturation &saturation) : saturation(saturation) {}

  /// The link value of a real, or of each element of an array.
  Value linkOf(Value value, LinkScale scale);

  /// Adds the companions to their branches and loops.
  void finish();

private:
  /// A further result of a branch or loop. Until `finish`, casts with no
  /// operands stand for it and for its carried value.
  struct Addition {
    Value result;
    Value carried;
    /// With the op that hands each on.
    SmallVector<std::pair<Operation *, Value>, 2> sources;
  };

  Value build(Value value, LinkScale scale);
  Value followArrayOp(CodeBuilder &builder, Operation *op, LinkScale scale);
  Value followRegions(Value value, LinkScale scale);
  Value ofEachElement(CodeBuilder &builder, Value value, LinkScale scale,
                      bool mayBeRounded);
  bool travels(Value value) const;

  const Saturation &saturation;
  DenseMap<std::pair<Value, LinkScale>, Value> known;
  llvm::MapVector<Operation *, SmallVector<Addition>> additions;
  unsigned depth = 0;
};

} // namespace

static CodeBuilder builderAfter(Value value) {
  CodeBuilder builder(value.getLoc(), value.getContext());
  builder.setInsertionPointAfterValue(value);
  return builder;
}

/// A companion of a running total would cost a log for each term.
static bool isRunningTotal(Value value) {
  auto sum = forwardedFrom(value).front()->get().getDefiningOp<arith::AddFOp>();
  return sum && llvm::any_of(sum->getOperands(), llvm::IsaPred<BlockArgument>);
}

bool Companions::travels(Value value) const {
  if (forwardedFrom(value).empty())
    return isa_and_nonnull<GetOp>(value.getDefiningOp());
  return !isRunningTotal(value);
}

Value Companions::ofEachElement(CodeBuilder &builder, Value value,
                                LinkScale scale, bool mayBeRounded) {
  if (!isArray(value) && mayBeRounded)
    return builder.real(NAN);
  if (!isArray(value))
    return LogArithmetic(builder, saturation, nullptr)
        .linkValueOf(value, scale);

  Value empty = builder.emptyArray(value.getType());
  if (isEmptyArray(value))
    return empty;
  Value one = builder.integer(1);
  auto loop = builder.make<ForOp>(one, builder.make<LengthOp>(value), empty);
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(loop.getBody());
  Value element = builder.make<GetOp>(value, loop.getCounter());
  Value link = ofEachElement(builder, element, scale, mayBeRounded);
  builder.make<YieldOp>(
      builder.make<AppendOp>(loop.getCarried()[0], link).getResult());
  return loop.getResult(0);
}

/// The same op, on the companions of its arrays and elements.
Value Companions::followArrayOp(CodeBuilder &builder, Operation *op,
                                LinkScale scale) {
  Values operands(op->getOperands());
  for (Value &operand : operands)
    if (!operand.getType().isInteger())
      operand = linkOf(operand, scale);
  Operation *copy = builder.clone(*op);
  copy->setOperands(operands);
  return copy->getResult(0);
}

Value Companions::followRegions(Value value, LinkScale scale) {
  Operation *op = value.getDefiningOp();
  unsigned position = op ? cast<OpResult>(value).getResultNumber() : 0;
  if (!op) {
    op = value.getParentBlock()->getParentOp();
    position = *AnyLoop(op).positionOf(cast<BlockArgument>(value));
  }
  auto standIn = [&](Value original) {
    return known[{original, scale}] = builderAfter(original)
                                          .make<UnrealizedConversionCastOp>(
                                              value.getType(), ValueRange())
                                          .getResult(0);
  };
  Addition addition{standIn(op->getResult(position))};
  if (isLoop(op))
    addition.carried = standIn(AnyLoop(op).carried()[position]);
  for (OpOperand *source : forwardedFrom(value))
    addition.sources.emplace_back(source->getOwner(),
                                  linkOf(source->get(), scale));
  additions[op].push_back(addition);
  return known[{value, scale}];
}

Value Companions::build(Value value, LinkScale scale) {
  Operation *op = value.getDefiningOp();
  bool mayBeRounded =
      saturation.losesLog(value) ||
      (scale == LinkScale::LogOdds && saturation.losesComplement(value));
  CodeBuilder builder = builderAfter(value);

  if (depth > runtime::thresholds::longestLinkChain)
    return ofEachElement(builder, value, scale, mayBeRounded);
  if (isa_and_nonnull<FillOp, ArrayOp>(op))
    return followArrayOp(builder, op, scale);
  // No companion is passed to or from a call, so the runtime warns of rounding.
  if (!mayBeRounded || (isArray(value) && !passedTo(value).empty()))
    return ofEachElement(builder, value, scale, mayBeRounded);
  if (!forwardedFrom(value).empty() && travels(value))
    return followRegions(value, scale);
  if (isArray(value) || isa_and_nonnull<GetOp>(op))
    return followArrayOp(builder, op, scale);
  auto companionOf = [&](Value part, LinkScale wanted) {
    return travels(part) ? linkOf(part, wanted) : Value();
  };
  return LogArithmetic(builder, saturation, companionOf)
      .linkValueOf(value, scale);
}

Value Companions::linkOf(Value value, LinkScale scale) {
  if (Value link = known.lookup({value, scale}))
    return link;
  ++depth;
  Value link = build(value, scale);
  --depth;
  return known[{value, scale}] = link;
}

void Companions::finish() {
  auto replace = [](Value standIn, Value value) {
    standIn.replaceAllUsesWith(value);
    standIn.getDefiningOp()->erase();
  };
  // All operands come first, as replacing an op updates only real uses.
  for (auto &[op, list] : additions)
    for (const Addition &addition : list)
      for (auto [user, source] : addition.sources)
        user->insertOperands(user->getNumOperands(), source);
  for (auto &[op, list] : additions) {
    SmallVector<Type> types;
    for (const Addition &addition : list) {
      types.push_back(addition.result.getType());
      if (addition.carried)
        replace(addition.carried,
                op->getRegion(0).addArgument(types.back(), op->getLoc()));
    }
    ValueRange results =
        addResults(op, types)->getResults().take_back(types.size());
    for (auto [addition, result] : llvm::zip(list, results))
      replace(addition.result, result);
  }
}

/// `exp(x) / (1 + exp(x))` is NaN once `exp` overflows; `logistic(x)` is not.
static void avoidOverflow(arith::DivFOp ratio) {
  auto share = matchShare(ratio);
  auto own = share ? share->first.getDefiningOp<math::ExpOp>() : nullptr;
  auto rest = share ? share->second.getDefiningOp<math::ExpOp>() : nullptr;
  if (!own || (!rest && !matchPattern(share->second, m_OneFloat())))
    return;
  CodeBuilder builder(ratio.getLoc(), ratio);
  Value one = builder.real(1);
  Value against =
      rest ? builder.make<arith::SubFOp>(rest.getOperand(), own.getOperand())
           : builder.make<arith::NegFOp>(own.getOperand()).getResult();
  Value total =
      builder.make<arith::AddFOp>(one, builder.make<math::ExpOp>(against));
  ratio->setOperands({one, total});
}

/// For a `ppl.sample` or a `ppl.log_density`.
template <typename Op>
static void linkDistribution(Op op, const Saturation &saturation,
                             Companions &companions) {
  const runtime::Distribution *linked =
      runtime::findDistribution(("Linked" + op.getDistribution()).str());
  if (!linked)
    return;
  auto [scale, position] = linked->signature.link;
  Value parameter = op.getParameters()[position];
  if (!saturation.losesLog(parameter) &&
      (scale == LinkScale::Log || !saturation.losesComplement(parameter)))
    return;
  op.getParametersMutable().append(companions.linkOf(parameter, scale));
  op.setDistribution(linked->id);
}

static void linkLog(math::LogOp op, const Saturation &saturation,
                    Companions &companions) {
  Value argument = op.getOperand();
  if (!saturation.losesLog(argument) ||
      (!forwardedFrom(argument).empty() && isRunningTotal(argument)))
    return;
  Value link = companions.linkOf(argument, LinkScale::Log);
  CodeBuilder builder = builderAfter(op);
  Value chosen = LogArithmetic(builder, saturation, nullptr).orElse(link, op);

  op.getResult().replaceAllUsesExcept(chosen, chosen.getDefiningOp());
}

/// Turns `log1p(-p)` into `log(1 - p)` for a large p, as that has a link value.
static void exposeComplement(math::Log1pOp op, const Saturation &saturation) {
  auto negated = op.getOperand().getDefiningOp<arith::NegFOp>();
  if (!negated || !saturation.losesComplement(negated.getOperand()))
    return;
  CodeBuilder builder = builderAfter(op);
  Value p = negated.getOperand();
  Value isLarge = compareSeamlessly(builder, arith::CmpFPredicate::OGT, p,
                                    builder.real(0.5));
  Value rest = builder.make<arith::SubFOp>(builder.real(1), p);
  auto chosen = builder.make<arith::SelectOp>(
      isLarge, builder.make<math::LogOp>(rest), op);
  op.getResult().replaceAllUsesExcept(chosen, chosen);
}

/// Marks a factor that takes the log of something made from `exp`, and states
/// no constraint. Should a link value not reach it, the runtime can then warn.
static void markIfRounding(FactorOp factor) {
  auto holdsExp = [](Value value) {
    return factsOf(value.getDefiningOp()).hasExponentialTail;
  };
  auto isInfinite = [](Value value) {
    APFloat constant(0.0);
    return matchPattern(value, m_ConstantFloat(&constant)) &&
           constant.isInfinity();
  };
  SetVector<Value> sources = sourcesOf(factor.getLogDensity()), underLogs;
  for (Value source : sources)
    if (isa_and_present<math::LogOp, math::Log1pOp, LogDensityOp>(
            source.getDefiningOp()) &&
        !underLogs.contains(source))
      if (SetVector<Value> own = sourcesOf(source); llvm::any_of(own, holdsExp))
        underLogs.set_union(own);
  sources.set_subtract(underLogs);
  if (!underLogs.empty() && llvm::none_of(sources, isInfinite))
    factor->setAttr(mayRoundAttrName, UnitAttr::get(factor.getContext()));
}

void ppl::fuseLinks(ModelOp model) {
  model.walk(markIfRounding);

  SmallVector<Operation *> users;
  auto findUsers = [&] {
    users.clear();
    model.walk([&](Operation *op) {
      if (isa<SampleOp, LogDensityOp, math::LogOp, math::Log1pOp>(op))
        users.push_back(op);
    });
  };
  model.walk(avoidOverflow);
  Saturation saturation(model);
  findUsers();
  if (llvm::any_of(users, llvm::IsaPred<math::Log1pOp>)) {
    for (Operation *op : users)
      if (auto log = dyn_cast<math::Log1pOp>(op))
        exposeComplement(log, saturation);
    saturation = Saturation(model);
    findUsers();
  }

  Companions companions(saturation);
  for (Operation *op : users) {
    if (auto sample = dyn_cast<SampleOp>(op))
      linkDistribution(sample, saturation, companions);
    else if (auto density = dyn_cast<LogDensityOp>(op))
      linkDistribution(density, saturation, companions);
    else if (auto log = dyn_cast<math::LogOp>(op))
      linkLog(log, saturation, companions);
  }
  companions.finish();
}
