// sample, factor, record and logpdf.

#include "Callees.h"
#include "Generator.h"

namespace ppl::frontend {

using mlir::Value;

/// The columns that every file of draws has, or a weighted one.
constexpr llvm::StringLiteral reservedColumns[] = {
    ".chain", ".iteration", ".draw", ".log_weight", "lp__"};

struct Generator::Distribution {
  mlir::StringAttr id;
  std::string_view name;
  Type result;
  llvm::SmallVector<Value, runtime::maxParameters> parameters;
};

static Type typeOf(runtime::ValueType type) {
  return {type.scalar == runtime::ScalarType::Int    ? Scalar::Int
          : type.scalar == runtime::ScalarType::Real ? Scalar::Real
                                                     : Scalar::String,
          type.rank};
}

/// How many arguments fit before the first that does not.
static size_t countFitting(const runtime::Signature &signature,
                           llvm::ArrayRef<Typed> arguments) {
  size_t count = 0;
  while (
      count < arguments.size() &&
      widensTo(arguments[count].type, typeOf(signature.parameters[count].type)))
    ++count;
  return count;
}

static const char *adviseOnMismatch(Type found, Type expected) {
  if (found.rank > expected.rank)
    return "; sample each element in a loop or a comprehension";
  if (found == realType && expected == intType)
    return "; convert it with 'floor', 'ceil' or 'round'";
  return "";
}

Generator::Distribution Generator::distribution(const Expr &expr) {
  llvm::SmallVector<Typed> arguments;
  for (const Expr &argument : expr.operands)
    arguments.push_back(value(argument));

  const runtime::Distribution *best = nullptr;
  for (const runtime::Distribution *overload : findOverloads(expr.text))
    if (overload->signature.arity == arguments.size() &&
        (!best || countFitting(overload->signature, arguments) >
                      countFitting(best->signature, arguments)))
      best = overload;

  const runtime::Signature &signature = best->signature;
  Distribution result{emit.builder.getStringAttr(best->id), signature.name,
                      typeOf(signature.result)};
  for (auto [argument, parameter, source] :
       llvm::zip(arguments, signature.parameters, expr.operands)) {
    Type type = typeOf(parameter.type);
    if (!widensTo(argument.type, type))
      throw CompileError(source.start, "'", parameter.name, "' of ",
                         usageOf(signature), " must be ", type.str(),
                         ", but this is ", argument.type.str(),
                         adviseOnMismatch(argument.type, type));
    result.parameters.push_back(emit.widen(source.place, argument, type));
  }
  return result;
}

/// A value to be scored under `distribution`.
Value Generator::outcome(const Expr &expr, const Distribution &distribution) {
  Typed typed = value(expr);
  Type type = distribution.result;
  if (widensTo(typed.type, type))
    return emit.widen(expr.place, typed, type);
  if (typed.type != Type{Scalar::Real, type.rank})
    throw CompileError(expr.start, "a value of ", distribution.name, " is ",
                       type.str(), ", but this is ", typed.type.str(),
                       adviseOnMismatch(typed.type, type));
  auto toOutcome = [&](Typed real) -> Typed {
    return {emit.make<AsOutcomeOp>(expr.place, real.value), intType};
  };
  return emit.build(emit.map(expr.place, typed, toOutcome)).value;
}

void Generator::numberFactor(mlir::Operation *op, const Expr &call) {
  op->setAttr(factorAttrName,
              emit.builder.getI64IntegerAttr(frame->factorsBefore +
                                             call.factorsBefore + 1));
}

Typed Generator::sample(const Expr &call) {
  Value address = valueAs(call.operands[0], stringType, "an address");
  Distribution prior = distribution(call.operands[1]);
  Value observed;
  if (const Expr *expr = findKeyword(call, "observed"))
    observed = outcome(*expr, prior);
  Distribution proposal;
  if (const Expr *expr = findKeyword(call, "proposal")) {
    proposal = distribution(*expr);
    if (proposal.result != prior.result)
      throw CompileError(expr->place, "the proposal must give ",
                         prior.result.str(), " as ", prior.name, " does, but ",
                         proposal.name, " gives ", proposal.result.str());
  }
  auto op = emit.make<SampleOp>(call.place, emit.irType(prior.result), address,
                                prior.id, prior.parameters, observed,
                                proposal.id, proposal.parameters);
  numberFactor(op, call);
  return {op, prior.result};
}

void Generator::generateFactor(const Expr &call) {
  Value term = valueAs(call.operands[0], realType, "the argument of 'factor'");
  numberFactor(emit.make<FactorOp>(call.place, term), call);
}

void Generator::generateRecord(const Expr &call) {
  Value name = valueAs(call.operands[0], stringType, "the name of a record");
  if (auto constant = name.getDefiningOp<ConstantOp>()) {
    llvm::StringRef text = llvm::cast<mlir::StringAttr>(constant.getValue());
    if (llvm::is_contained(reservedColumns, text))
      throw CompileError(call.operands[0].start, "'", text.str(),
                         "' is the name of a column that the draws already "
                         "have; choose another");
  }
  Typed recorded = value(call.operands[1]);
  if (recorded.type.scalar == Scalar::String)
    throw CompileError(call.operands[1].start,
                       "'record' takes a number or an array of numbers, but "
                       "this is ",
                       recorded.type.str());
  emit.make<RecordOp>(call.place, name, recorded.value);
}

/// Checks that each dimension of `array` has this length.
static void checkExtent(Emitter &emit, Offset place, Value array,
                        Value length) {
  Value own = emit.make<LengthOp>(place, array);
  emit.make<CommonLengthOp>(place, own, length);
  if (toValueType(array.getType()).rank == 1)
    return;
  auto rows =
      emit.make<ForOp>(place, emit.integer(place, 1), own, mlir::ValueRange());
  mlir::OpBuilder::InsertionGuard guard(emit.builder);
  emit.builder.setInsertionPointToEnd(rows.getBody());
  checkExtent(emit, place, emit.make<GetOp>(place, array, rows.getCounter()),
              length);
  emit.make<YieldOp>(place);
}

Typed Generator::logDensity(const Expr &call) {
  Distribution scored = distribution(call.operands[0]);
  Value at = outcome(call.operands[1], scored);
  if (scored.result.isArray()) {
    Value length = emit.make<LengthOp>(call.place, at);
    for (Value parameter : scored.parameters)
      if (isArray(parameter))
        checkExtent(emit, call.place, parameter, length);
  }
  return {emit.make<LogDensityOp>(call.place, emit.irType(realType), scored.id,
                                  scored.parameters, at),
          realType};
}

} // namespace ppl::frontend
