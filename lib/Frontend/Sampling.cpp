#include "Sampling.h"

#include "Callees.h"

namespace ppl::frontend {

using mlir::Value;

/// The columns that every file of draws has, or a weighted one.
constexpr llvm::StringLiteral reservedColumns[] = {
    ".chain", ".iteration", ".draw", ".log_weight", "lp__"};

namespace {
struct Distribution {
  mlir::StringAttr id;
  std::string_view name;
  Type result;
  llvm::SmallVector<Value, runtime::maxParameters> parameters;
};
} // namespace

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
    return "; take each element in a loop or a comprehension";
  if (found == realType && expected == intType)
    return "; convert it with 'floor', 'ceil' or 'round'";
  return "";
}

/// The overload of `expr` that suits its evaluated arguments.
static Distribution distribution(Emitter &emit, const Expr &expr,
                                 llvm::ArrayRef<Typed> arguments) {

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
static Value outcome(Emitter &emit, const Expr &expr, Typed typed,
                     const Distribution &distribution) {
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

namespace {

/// A distribution of numbers whose arguments have further dimensions stands for
/// a loop over those, with a site for each element.
class SampleCall {
public:
  SampleCall(Generator &generator, const Expr &call);

  Typed generate() { return eachSite(arguments, {}); }

private:
  struct Argument {
    const Expr *source;
    Operand operand;
    /// The rank that one site takes; nothing if the argument is never split.
    std::optional<unsigned> rank;
    /// Whether an outer loop has split it.
    bool isElement = false;

    bool hasFurtherDimension() const {
      return rank && (operand.sequence || operand.typed.type.rank > *rank);
    }
  };
  using Arguments = llvm::SmallVector<Argument>;

  void addArgument(const Expr &source, unsigned rank);
  void addParameters(const Expr &distribution);
  Typed eachSite(Arguments given, llvm::SmallVector<Value> counters);
  Typed oneSite(const Arguments &given, llvm::ArrayRef<Value> counters);

  Generator &generator;
  Emitter &emit;
  const Expr &call;
  const Expr &prior;
  const Expr *observed;
  const Expr *proposal;
  bool givesNumbers;
  Value address;
  /// The prior's parameters, and then the observed value or the proposal's.
  Arguments arguments;
};

SampleCall::SampleCall(Generator &generator, const Expr &call)
    : generator(generator), emit(generator.emit), call(call),
      prior(call.operands[1]), observed(findKeyword(call, "observed")),
      proposal(findKeyword(call, "proposal")),
      givesNumbers(findOverloads(prior.text)[0]->signature.result.rank == 0),
      address(generator.valueAs(call.operands[0], stringType, "an address")) {
  addParameters(prior);
  if (observed)
    addArgument(*observed, 0);
  if (proposal)
    addParameters(*proposal);
}

void SampleCall::addParameters(const Expr &distribution) {
  const runtime::Signature &signature =
      findOverloads(distribution.text)[0]->signature;
  for (auto [source, parameter] :
       llvm::zip(distribution.operands, signature.parameters))
    addArgument(source, parameter.type.rank);
}

void SampleCall::addArgument(const Expr &source, unsigned rank) {
  // An array that is not built has no rank yet, so it must be one to split. Its
  // elements are computed between the sites, so they may have no effects.
  bool staysUnbuilt = givesNumbers && rank == 0 && !source.hasEffects;
  arguments.push_back({&source,
                       staysUnbuilt ? generator.operand(source, Fusion::Allowed)
                                    : generator.value(source),
                       givesNumbers ? std::optional(rank) : std::nullopt});
}

Typed SampleCall::eachSite(Arguments given, llvm::SmallVector<Value> counters) {
  if (llvm::none_of(given, std::mem_fn(&Argument::hasFurtherDimension)))
    return oneSite(given, counters);

  Offset place = call.place;
  Sequence sites{emit.integer(place, 1), {}, nullptr, place};
  for (Argument &argument : given) {
    if (!counters.empty() &&
        argument.isElement != argument.hasFurtherDimension())
      throw CompileError(argument.source->start,
                         "the arrays of this 'sample' must nest equally deep");
    if (!(argument.isElement = argument.hasFurtherDimension()))
      continue;
    argument.operand = emit.elementsOf(place, argument.operand);
    Value length = argument.operand.sequence->last;
    sites.last = sites.last
                     ? emit.make<CommonLengthOp>(place, sites.last, length)
                     : length;
  }
  sites.element = [&](Value counter) {
    auto level = emit.nesting.enter(place);
    for (Argument &argument : given)
      if (argument.isElement)
        argument.operand = argument.operand.sequence->element(counter);
    counters.push_back(counter);
    return eachSite(given, counters);
  };
  return emit.build(sites);
}

Typed SampleCall::oneSite(const Arguments &given,
                          llvm::ArrayRef<Value> counters) {
  Offset place = call.place;
  auto text = [&](const char *literal) -> Value {
    return emit.make<ConstantOp>(place, emit.irType(stringType),
                                 emit.builder.getStringAttr(literal));
  };
  Value own = address;
  if (!counters.empty()) {
    llvm::SmallVector<Value> parts = {address};
    for (Value counter : counters)
      parts.append({text(parts.size() == 1 ? "[" : ","), counter});
    parts.push_back(text("]"));
    own = emit.make<ConcatOp>(place, emit.irType(stringType), parts);
  }

  auto values = llvm::map_to_vector(
      given, [](const Argument &argument) { return argument.operand.typed; });
  llvm::ArrayRef<Typed> rest =
      llvm::ArrayRef(values).drop_front(prior.operands.size());
  Distribution drawn =
      distribution(emit, prior, llvm::ArrayRef(values).drop_back(rest.size()));
  Value fixed =
      observed ? outcome(emit, *observed, rest.front(), drawn) : Value();
  Distribution proposed;
  if (proposal) {
    proposed = distribution(emit, *proposal, rest);
    if (proposed.result != drawn.result)
      throw CompileError(proposal->place, "the proposal must give ",
                         drawn.result.str(), " as ", drawn.name, " does, but ",
                         proposed.name, " gives ", proposed.result.str());
  }
  auto op = emit.make<SampleOp>(place, emit.irType(drawn.result), own, drawn.id,
                                drawn.parameters, fixed, proposed.id,
                                proposed.parameters);
  generator.numberFactor(op, call);
  return {op, drawn.result};
}

} // namespace

Typed generateSample(Generator &generator, const Expr &call) {
  return SampleCall(generator, call).generate();
}

void generateFactor(Generator &generator, const Expr &call) {
  Value term =
      generator.valueAs(call.operands[0], realType, "the argument of 'factor'");
  generator.numberFactor(generator.emit.make<FactorOp>(call.place, term), call);
}

void generateRecord(Generator &generator, const Expr &call) {
  Value name =
      generator.valueAs(call.operands[0], stringType, "the name of a record");
  if (auto constant = name.getDefiningOp<ConstantOp>()) {
    llvm::StringRef text = llvm::cast<mlir::StringAttr>(constant.getValue());
    if (llvm::is_contained(reservedColumns, text))
      throw CompileError(call.operands[0].start, "'", text.str(),
                         "' is the name of a column that the draws already "
                         "have; choose another");
  }
  Typed recorded = generator.value(call.operands[1]);
  if (recorded.type.scalar == Scalar::String)
    throw CompileError(call.operands[1].start,
                       "'record' takes a number or an array of numbers, but "
                       "this is ",
                       recorded.type.str());
  generator.emit.make<RecordOp>(call.place, name, recorded.value);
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

Typed generateLogDensity(Generator &generator, const Expr &call) {
  Emitter &emit = generator.emit;
  const Expr &law = call.operands[0], &point = call.operands[1];
  Distribution scored = distribution(
      emit, law, llvm::map_to_vector(law.operands, [&](const Expr &parameter) {
        return generator.value(parameter);
      }));
  Value at = outcome(emit, point, generator.value(point), scored);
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
