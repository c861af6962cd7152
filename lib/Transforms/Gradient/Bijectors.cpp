#include "Bijectors.h"

#include "ppl/Runtime/Distributions/Bijections.h"

using namespace mlir;
using namespace ppl;
using runtime::SupportKind;
namespace bijections = runtime::bijections;
using Values = CodeBuilder::Values;
using Predicate = arith::CmpFPredicate;

static Real coordinateAt(CodeBuilder &builder, Value node) {
  return {&builder, builder.make<CoordinateOp>(node)};
}

static Real recentre(Real free, Value node, Real location, Real scale) {
  CodeBuilder &builder = *free.builder;
  auto pseudo = builder.make<PseudoObservationOp>(node);
  auto standard = bijections::recentre<Real>(
      {location, scale}, {&builder, pseudo.getPrecision()},
      {&builder, pseudo.getWeightedMean()});
  builder.make<FactorOp>(standard.scale.log());
  return standard.location + standard.scale * free;
}

/// A distribution's `Bounds` parameters come in pairs, the lower first.
static std::pair<Real, Real> boundsOf(CodeBuilder &builder,
                                      const runtime::Distribution &distribution,
                                      ValueRange parameters) {
  auto [least, greatest] = distribution.outerBounds;
  Real bounds[] = {{&builder, builder.real(least)},
                   {&builder, builder.real(greatest)}};
  bool isUpper = false;
  for (auto [parameter, value] :
       llvm::zip(distribution.signature.parameters, parameters)) {
    if (parameter.decides != runtime::Decides::Bounds)
      continue;
    Real given{&builder, value}, &bound = bounds[isUpper];
    bound = isUpper ? given.apply<arith::MinimumFOp>(bound)
                    : given.apply<arith::MaximumFOp>(bound);
    isUpper = !isUpper;
  }
  return {bounds[0], bounds[1]};
}

Value ppl::scalarBijector(CodeBuilder &builder, Value node,
                          const runtime::Distribution &distribution,
                          ValueRange parameters, bool isRecentred) {
  Real free = coordinateAt(builder, node);
  if (isRecentred)
    free = recentre(free, node, {&builder, parameters.take_back(2)[0]},
                    {&builder, parameters.back()});
  if (distribution.supportKind == SupportKind::RealLine)
    return free;
  if (distribution.supportKind == SupportKind::Positive) {
    builder.make<FactorOp>(free);
    return free.exp();
  }
  auto [lower, upper] = boundsOf(builder, distribution, parameters);
  Value hasLower = lower.is(Predicate::OGT, builder.real(-INFINITY));
  Value hasUpper = upper.is(Predicate::OLT, builder.real(INFINITY));
  auto aboveLower = [&] {
    return builder.choose(
        hasUpper,
        [&] {
          auto [value, logJacobian] = bijections::between(free, lower, upper);
          return Values{value, logJacobian};
        },
        [&] { return Values{lower + free.exp(), free}; });
  };
  auto withoutLower = [&] {
    return builder.choose(
        hasUpper, [&] { return Values{upper - (-free).exp(), -free}; },
        [&] { return Values{free, builder.real(0)}; });
  };
  Values results = builder.choose(hasLower, aboveLower, withoutLower);
  builder.make<FactorOp>(results[1]);
  return results[0];
}

Value ppl::simplexBijector(CodeBuilder &builder, Value node, Value length) {
  Type real = builder.getF64Type();
  auto logWeightOf = [&](Value index) -> Real {
    Value isFree = builder.compare(arith::CmpIPredicate::slt, index, length);
    return {&builder,
            builder.choose(
                isFree,
                [&] {
                  return Values{coordinateAt(
                      builder, builder.add(builder.add(node, index), -1))};
                },
                [&] { return Values{builder.real(0)}; })[0]};
  };
  // Shares stay above 1e-290, or the runtime refuses them, so none overflows.
  Value zero = builder.real(0);
  Real total{&builder, builder
                           .repeat(builder.integer(1), length, zero,
                                   [&](ForOp loop) {
                                     return Values{addInAnyOrder(
                                         builder, loop.getCarried()[0],
                                         logWeightOf(loop.getCounter()).exp())};
                                   })
                           .getResult(0)};
  Real logTotal = total.log();
  return builder.tabulate(length, real, [&](Value index) {
    Real logShare = logWeightOf(index) - logTotal;
    builder.make<FactorOp>(logShare);
    return logShare.exp();
  });
}

/// Gives the row as far as its diagonal.
static Value correlationRowBijector(CodeBuilder &builder, Value node,
                                    Value freeCount) {
  Values initial = {builder.emptyArray(ArrayType::get(builder.getF64Type())),
                    builder.real(0)};
  ForOp row = builder.repeat(
      builder.integer(1), freeCount, initial, [&](ForOp loop) -> Values {
        Real logRest{&builder, loop.getCarried()[1]};
        Real free =
            coordinateAt(builder, builder.add(node, builder.passIn(loop)));
        auto [element, logJacobian] =
            bijections::nextCorrelation(free, logRest);
        builder.make<FactorOp>(logJacobian);
        return {builder.make<AppendOp>(loop.getCarried()[0], element), logRest};
      });
  return builder.make<AppendOp>(row.getResult(0),
                                Real{&builder, row.getResult(1)}.exp());
}

Value ppl::correlationFactorBijector(CodeBuilder &builder, Value node,
                                     Value length) {
  Values initial = {
      builder.emptyArray(ArrayType::get(ArrayType::get(builder.getF64Type()))),
      node};
  return builder
      .repeat(builder.integer(1), length, initial,
              [&](ForOp rows) -> Values {
                Value freeCount = builder.passIn(rows),
                      first = rows.getCarried()[1];
                Value begun = correlationRowBijector(builder, first, freeCount);
                ForOp padded = builder.repeat(
                    builder.add(rows.getCounter(), 1), length, begun,
                    [&](ForOp loop) -> Values {
                      return {builder.make<AppendOp>(loop.getCarried()[0],
                                                     builder.real(0))};
                    });
                return {builder.make<AppendOp>(rows.getCarried()[0],
                                               padded.getResult(0)),
                        builder.add(first, freeCount)};
              })
      .getResult(0);
}
