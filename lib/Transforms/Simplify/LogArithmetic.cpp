#include "LogArithmetic.h"

#include "mlir/IR/Matchers.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Runtime/Support/Thresholds.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpFPredicate;

Value ppl::compareSeamlessly(CodeBuilder &builder, Predicate predicate,
                             Value lhs, Value rhs) {
  Value holds = builder.createOrFold<arith::CmpFOp>(predicate, lhs, rhs);
  if (auto comparison = holds.getDefiningOp<arith::CmpFOp>())
    comparison->setAttr(seamlessAttrName, builder.getUnitAttr());
  return holds;
}

constexpr unsigned deepestExpression =
    runtime::thresholds::deepestLinkExpression;
constexpr double infinity = std::numeric_limits<double>::infinity();

Value LogArithmetic::orElse(Value link, Value fallback) {
  return builder.select(builder.make<arith::CmpFOp>(Predicate::UNO, link, link),
                        fallback, link);
}

Value LogArithmetic::unlessRounded(Value log) {
  return builder.select(
      builder.make<arith::CmpFOp>(Predicate::OEQ, log, real(-infinity)),
      real(NAN), log);
}

Value LogArithmetic::plainLogComplement(Value value) {
  return builder.make<math::Log1pOp>(
      builder.make<arith::NegFOp>(value).getResult());
}

Value LogArithmetic::logOfSum(Value firstLog, Value secondLog) {
  Value larger = builder.make<arith::MaximumFOp>(firstLog, secondLog);
  Value smaller = builder.make<arith::MinimumFOp>(firstLog, secondLog);
  // Two equal infinities have no difference.
  Value gap =
      orElse(builder.make<arith::SubFOp>(smaller, larger), real(-infinity));
  Value ratio = builder.make<math::ExpOp>(gap);
  return builder.make<arith::AddFOp>(larger,
                                     builder.make<math::Log1pOp>(ratio));
}

Value LogArithmetic::ofChoice(Operation *op, function_ref<Value(Value)> part,
                              bool partRises) {
  ValueRange sides = op->getOperands().take_back(2);
  Value first = part(sides[0]), second = part(sides[1]);
  if (isa<arith::SelectOp>(op))
    return builder.select(op->getOperand(0), first, second);

  auto isEqual = [&](Value lhs, Value rhs) {
    return builder.make<arith::CmpFOp>(Predicate::OEQ, lhs, rhs);
  };
  // Sides that have rounded to one value still differ in their logs.
  Value ofTie = isa<arith::MaximumFOp>(op) == partRises
                    ? builder.make<arith::MaximumFOp>(first, second).getResult()
                    : builder.make<arith::MinimumFOp>(first, second);
  Value ofChosen =
      builder.select(isEqual(op->getResult(0), sides[0]), first, second);
  return builder.select(isEqual(sides[0], sides[1]), ofTie, ofChosen);
}

static bool isChoice(Operation *op) {
  return isa_and_nonnull<arith::SelectOp, arith::MinimumFOp, arith::MaximumFOp>(
      op);
}

Value LogArithmetic::logOf(Value value, unsigned depth) {
  if (!saturation.losesLog(value))
    return builder.createOrFold<math::LogOp>(value);
  Operation *op = depth < deepestExpression ? value.getDefiningOp() : nullptr;
  auto part = [&](Value operand) { return logOf(operand, depth + 1); };

  if (isa_and_nonnull<math::ExpOp>(op))
    return op->getOperand(0);
  if (isa_and_nonnull<math::PowFOp>(op))
    return builder.make<arith::MulFOp>(op->getOperand(1),
                                       part(op->getOperand(0)));
  if (isa_and_nonnull<math::SqrtOp>(op))
    return builder.make<arith::MulFOp>(part(op->getOperand(0)), real(0.5));
  if (Value rest = op ? matchComplement(value) : Value())
    return logComplementOf(rest, depth + 1);
  if (isChoice(op))
    return ofChoice(op, part, /*partRises=*/true);
  if (isa_and_nonnull<arith::MulFOp, arith::DivFOp, arith::AddFOp>(op)) {
    Value lhs = part(op->getOperand(0)), rhs = part(op->getOperand(1));
    if (isa<arith::MulFOp>(op))
      return builder.make<arith::AddFOp>(lhs, rhs);
    if (isa<arith::DivFOp>(op))
      return builder.make<arith::SubFOp>(lhs, rhs);
    return logOfSum(lhs, rhs);
  }

  Value plain = unlessRounded(builder.make<math::LogOp>(value));
  Value link = companions(value, LinkScale::Log);
  return link ? orElse(link, plain) : plain;
}

/// The ways to read a value as a weight times a probability. A null probability
/// stands for 1.
static SmallVector<std::pair<Value, Value>> weightingsOf(Value value) {
  auto product = value.getDefiningOp<arith::MulFOp>();
  if (!product)
    return {{value, {}}};
  return {{product.getLhs(), product.getRhs()},
          {product.getRhs(), product.getLhs()},
          {value, {}}};
}

static bool addToOne(Value first, Value second) {
  APFloat lhs(0.0), rhs(0.0);
  if (matchPattern(first, m_ConstantFloat(&lhs)) &&
      matchPattern(second, m_ConstantFloat(&rhs)))
    return lhs.convertToDouble() + rhs.convertToDouble() == 1;
  return matchComplement(first) == second || matchComplement(second) == first;
}

/// The complement of `w * p + (1 - w) * q` is the same mixture of complements.
Value LogArithmetic::logComplementOfMixture(Operation *sum, unsigned depth) {
  auto term = [&](std::pair<Value, Value> part) -> Value {
    if (!part.second)
      return real(-infinity);
    Value logWeight = logOf(part.first, depth + 1);
    return builder.make<arith::AddFOp>(logWeight,
                                       logComplementOf(part.second, depth + 1));
  };
  for (auto first : weightingsOf(sum->getOperand(0)))
    for (auto second : weightingsOf(sum->getOperand(1)))
      if (addToOne(first.first, second.first)) {
        Value firstTerm = term(first);
        return logOfSum(firstTerm, term(second));
      }
  return {};
}

Value LogArithmetic::logComplementOf(Value value, unsigned depth) {
  if (!saturation.losesComplement(value))
    return plainLogComplement(value);
  Operation *op = depth < deepestExpression ? value.getDefiningOp() : nullptr;
  auto part = [&](Value operand) {
    return logComplementOf(operand, depth + 1);
  };

  if (Value rest = op ? matchComplement(value) : Value())
    return logOf(rest, depth + 1);
  if (auto share = op ? matchShare(value) : std::nullopt) {
    Value own = logOf(share->first, depth + 1);
    Value rest = logOf(share->second, depth + 1);
    return builder.make<arith::SubFOp>(rest, logOfSum(own, rest));
  }
  if (isa_and_nonnull<arith::NegFOp>(op))
    if (auto inner = op->getOperand(0).getDefiningOp<math::ExpM1Op>())
      return inner.getOperand();
  if (isa_and_nonnull<math::ExpOp, math::PowFOp, math::SqrtOp>(op)) {
    Value excess = builder.make<math::ExpM1Op>(logOf(value, depth));
    Value log = builder.make<math::LogOp>(
        builder.make<arith::NegFOp>(excess).getResult());
    bool isExact =
        isa<math::ExpOp>(op) && !saturation.losesLog(op->getOperand(0));
    return isExact ? log : unlessRounded(log);
  }
  if (isChoice(op))
    return ofChoice(op, part, /*partRises=*/false);
  // 1 - a b = (1 - a) + a (1 - b)
  if (isa_and_nonnull<arith::MulFOp>(op)) {
    Value first = part(op->getOperand(0));
    Value logFirst = logOf(op->getOperand(0), depth + 1);
    return logOfSum(
        first, builder.make<arith::AddFOp>(logFirst, part(op->getOperand(1))));
  }
  if (isa_and_nonnull<arith::AddFOp>(op))
    if (Value mixture = logComplementOfMixture(op, depth))
      return mixture;

  Value plain = unlessRounded(plainLogComplement(value));
  Value logOdds = companions(value, LinkScale::LogOdds);
  if (!logOdds)
    return plain;
  return orElse(builder.make<arith::NegFOp>(logOfSum(real(0), logOdds)), plain);
}

bool LogArithmetic::hasDirectLog(Value value, unsigned depth) const {
  Operation *op = value.getDefiningOp();
  if (!saturation.losesLog(value) || isa_and_nonnull<math::ExpOp>(op))
    return true;
  return depth + 1 < deepestExpression &&
         isa_and_nonnull<arith::MulFOp, arith::DivFOp>(op) &&
         hasDirectLog(op->getOperand(0), depth + 1) &&
         hasDirectLog(op->getOperand(1), depth + 1);
}

Value LogArithmetic::directLinkOf(Value value, LinkScale scale) {
  if (Value companion = companions(value, scale))
    return companion;
  if (scale == LinkScale::Log)
    return hasDirectLog(value, 0) ? logOf(value, 0) : Value();

  Value rest = matchComplement(value), inner = rest ? rest : value, logOdds;
  if (auto share = matchShare(inner); share && hasDirectLog(share->first, 0) &&
                                      hasDirectLog(share->second, 0)) {
    Value own = logOf(share->first, 0);
    logOdds = builder.make<arith::SubFOp>(own, logOf(share->second, 0));
  } else if (rest && saturation.losesComplement(rest)) {
    logOdds = companions(rest, scale);
  }
  return logOdds && rest ? builder.make<arith::NegFOp>(logOdds) : logOdds;
}

Value LogArithmetic::linkValueOf(Value value, LinkScale scale) {
  // Within this of 0 or 1, a subtraction leaves fewer than ten digits.
  constexpr double margin = 1e-6, largestSafe = 1e290;
  bool isLog = scale == LinkScale::Log;
  auto is = [&](Predicate predicate, double bound) -> Value {
    return compareSeamlessly(builder, predicate, value, real(bound));
  };

  if (!saturation.losesLog(value) &&
      (isLog || !saturation.losesComplement(value))) {
    Value link = real(NAN);
    if (!isLog)
      link = builder.select(is(Predicate::OEQ, 1), real(infinity), link);
    return builder.select(is(Predicate::OEQ, 0), real(-infinity), link);
  }
  if (Value direct = directLinkOf(value, scale))
    return direct;

  Value isLow = is(Predicate::OLT, margin);
  Value isHigh = is(Predicate::OGT, isLog ? largestSafe : 1 - margin);
  return builder.choose(
      builder.either(isLow, isHigh),
      [&]() -> Values {
        Value log = logOf(value, 0);
        if (isLog)
          return {log};
        // Only the log of the smaller side needs care.
        Value own =
            builder.select(isLow, log, builder.make<math::LogOp>(value));
        Value plainRest = plainLogComplement(value);
        Value rest =
            builder.select(isLow, plainRest, logComplementOf(value, 0));
        return {builder.make<arith::SubFOp>(own, rest)};
      },
      [&] { return Values{real(NAN)}; })[0];
}
