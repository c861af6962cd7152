// The table of ops on numbers, and the external models that attach it to them.

#include "ppl/Dialect/ScalarOps.h"

#include <numbers>

using namespace mlir;
using namespace ppl;

#include "ppl/Dialect/ScalarOpInterface.cpp.inc"

namespace {

using Predicate = arith::CmpFPredicate;
using Terms = DerivativeTerms;
using Operands = ScalarOpFacts::Operands;
using enum ScalarOpFacts::Saturates;

/// At a base of 0 the derivative may be infinite. It is then taken as 0, as it
/// is for `sqrt`, since such a base is most often the distance of a point from
/// itself.
Real derivativeOfPower(Terms at) {
  Real base = at.isFirstOperand ? at.x : at.other;
  Real derivative = at.isFirstOperand
                        ? base.apply<math::PowFOp>(at.other + -1) * at.other
                        : base.log() * at.result;
  Value isSingular = base.isZero();
  if (at.isFirstOperand)
    isSingular = base.builder->both(
        isSingular, at.other.is(Predicate::OLT, base.constant(1)));
  return base.constant(0).where(isSingular, derivative);
}

template <int Sign>
constexpr ScalarOpFacts errorFunction = {
    .derivative =
        [](Terms at) {
          return (-(at.x * at.x)).exp() * (Sign * 2 * std::numbers::inv_sqrtpi);
        },
    .mayIgnoreInfinite = Operands::All,
    .saturates = NearZeroAndOne,
    .hasExponentialTail = true,
    .isExpensive = true,
    .callsRuntime = true};

/// The facts that these ops share.
template <typename... Ops>
struct Entry {
  ScalarOpFacts facts;
};

constexpr std::tuple table = {
    Entry<arith::ConstantOp, ub::PoisonOp, arith::AddIOp, arith::SubIOp,
          arith::MulIOp, arith::MinSIOp, arith::MaxSIOp, arith::AndIOp,
          arith::OrIOp, arith::XOrIOp, arith::CmpIOp, arith::CmpFOp,
          arith::ExtUIOp, arith::ExtSIOp, arith::TruncIOp, arith::SIToFPOp,
          arith::UIToFPOp, math::FloorOp, math::CeilOp, math::RoundOp>{
        {.derivative = Derivative::Zero}},
    Entry<arith::SelectOp, arith::MinimumFOp, arith::MaximumFOp>{
        {.derivative = Derivative::Choice, .saturates = AsOperandsDo}},
    Entry<PresentOp>{{.derivative = [](Terms at) { return at.x.constant(1); }}},
    Entry<arith::AddFOp>{
        {.derivative = [](Terms at) { return at.x.constant(1); },
         .saturates = AsOperandsDo}},
    Entry<arith::SubFOp>{
        {.derivative =
             [](Terms at) { return at.x.constant(at.isFirstOperand ? 1 : -1); },
         .saturates = AsOperandsDo}},
    Entry<arith::NegFOp>{
        {.derivative = [](Terms at) { return at.x.constant(-1); },
         .saturates = AsOperandsDo}},
    Entry<arith::MulFOp>{{.derivative = [](Terms at) { return at.other; },
                          .saturates = AsOperandsDo}},
    Entry<arith::DivFOp>{{.derivative =
                              [](Terms at) {
                                return at.isFirstOperand
                                           ? at.other.inverse()
                                           : -at.result * at.x.inverse();
                              },
                          .mayIgnoreInfinite = Operands::Second,
                          .saturates = AsOperandsDo}},
    Entry<math::AbsFOp>{{.derivative =
                             [](Terms at) {
                               return at.x.constant(-1).where(
                                   at.x.is(Predicate::OLT, at.x.constant(0)),
                                   at.x.constant(1));
                             }}},
    Entry<math::SqrtOp>{{.derivative =
                             [](Terms at) {
                               return at.x.constant(0).where(
                                   at.x.isZero(), at.result.inverse() * 0.5);
                             },
                         .saturates = AsOperandsDo,
                         .isExpensive = true}},
    Entry<math::PowFOp>{{.derivative = derivativeOfPower,
                         .mayIgnoreInfinite = Operands::All,
                         .saturates = NearZeroAndOne,
                         .isExpensive = true,
                         .vectorFunction = "pow"}},
    Entry<math::ExpOp>{{.derivative = [](Terms at) { return at.result; },
                        .mayIgnoreInfinite = Operands::All,
                        .saturates = NearZeroAndOne,
                        .hasExponentialTail = true,
                        .isExpensive = true,
                        .vectorFunction = "exp"}},
    Entry<math::ExpM1Op>{{.derivative = [](Terms at) { return at.x.exp(); },
                          .mayIgnoreInfinite = Operands::All,
                          .saturates = NearOne,
                          .isExpensive = true,
                          .callsRuntime = true}},
    Entry<math::LogOp>{{.derivative = [](Terms at) { return at.x.inverse(); },
                        .isExpensive = true,
                        .vectorFunction = "log"}},
    Entry<math::Log1pOp>{
        {.derivative = [](Terms at) { return (at.x + 1).inverse(); },
         .isExpensive = true,
         .callsRuntime = true}},
    Entry<math::Log10Op>{
        {.derivative =
             [](Terms at) { return at.x.inverse() * std::numbers::log10e; },
         .isExpensive = true}},
    Entry<math::SinOp>{
        {.derivative = [](Terms at) { return at.x.apply<math::CosOp>(); },
         .isExpensive = true,
         .vectorFunction = "sin"}},
    Entry<math::CosOp>{
        {.derivative = [](Terms at) { return -at.x.apply<math::SinOp>(); },
         .isExpensive = true,
         .vectorFunction = "cos"}},
    Entry<math::TanOp>{
        {.derivative = [](Terms at) { return at.result * at.result + 1; },
         .isExpensive = true}},
    Entry<math::TanhOp>{
        {.derivative = [](Terms at) { return -(at.result * at.result) + 1; },
         .mayIgnoreInfinite = Operands::All,
         .saturates = NearZeroAndOne,
         .isExpensive = true}},
    Entry<math::ErfOp>{errorFunction<1>},
    Entry<math::ErfcOp>{errorFunction<-1>},
    Entry<LogGammaOp>{
        {.derivative = [](Terms at) { return at.x.apply<DigammaOp>(); },
         .isExpensive = true}},
};

template <typename Op, typename OwnEntry>
struct Model : ScalarOpInterface::ExternalModel<Model<Op, OwnEntry>, Op> {
  const ScalarOpFacts &getFacts(Operation *) const {
    return std::get<OwnEntry>(table).facts;
  }
};

void forEachEntry(auto visit) {
  std::apply([&](const auto &...entries) { (visit(entries), ...); }, table);
}

} // namespace

const ScalarOpFacts &ppl::factsOf(Operation *op) {
  static constexpr ScalarOpFacts none = {.derivative = Derivative::Zero};
  auto scalar = dyn_cast_if_present<ScalarOpInterface>(op);
  return scalar ? scalar.getFacts() : none;
}

SmallVector<VectorFunction> ppl::allVectorFunctions() {
  SmallVector<VectorFunction> functions;
  forEachEntry([&]<typename... Ops>(const Entry<Ops...> &entry) {
    bool isUnary = (Ops::template hasTrait<OpTrait::OneOperand>() && ...);
    if (!entry.facts.vectorFunction.empty())
      functions.push_back({entry.facts.vectorFunction, isUnary ? 1U : 2U});
  });
  return functions;
}

void ppl::attachScalarOpInterface(MLIRContext &context) {
  forEachEntry([&]<typename... Ops>(const Entry<Ops...> &) {
    (Ops::template attachInterface<Model<Ops, Entry<Ops...>>>(context), ...);
  });
}
