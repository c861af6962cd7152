// What makes a model well formed, beyond the constraints in ODS.

#include "ppl/Dialect/Dialect.h"
#include "ppl/Dialect/ScalarOps.h"
#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Distributions/Distribution.h"

#include "llvm/ADT/StringMap.h"

using namespace mlir;
using namespace ppl;

static LogicalResult verifyDistribution(Operation *op, StringRef id,
                                        ValueRange parameters, Type outcome) {
  const runtime::Distribution *distribution = runtime::findDistribution(id);
  if (!distribution)
    return op->emitOpError() << "has unknown distribution '" << id << "'";
  const runtime::Signature &signature = distribution->signature;
  SmallVector<Type> expected;
  for (unsigned i = 0; i < signature.arity; ++i)
    expected.push_back(toType(op->getContext(), signature.parameters[i].type));
  if (!llvm::equal(expected, parameters.getTypes()))
    return op->emitOpError()
           << "expected parameters (" << expected << ") for " << id
           << ", found (" << parameters.getTypes() << ")";
  Type result = toType(op->getContext(), signature.result);
  if (outcome != result)
    return op->emitOpError() << "expected a value of type " << result << " for "
                             << id << ", found " << outcome;
  return success();
}

LogicalResult SampleOp::verify() {
  if (failed(verifyDistribution(*this, getDistribution(), getParameters(),
                                getType())))
    return failure();
  if (!getProposal())
    return getProposalParameters().empty()
               ? success()
               : emitOpError("has proposal parameters but no proposal");
  if (getObserved())
    return emitOpError("expected an observed value or a proposal, found both");
  return verifyDistribution(*this, *getProposal(), getProposalParameters(),
                            getType());
}

LogicalResult LogDensityOp::verify() {
  return verifyDistribution(*this, getDistribution(), getParameters(),
                            getValue().getType());
}

LogicalResult LogTailOp::verify() {
  const runtime::Distribution *distribution =
      runtime::findDistribution(getDistribution());
  if (distribution && !distribution->tails)
    return emitOpError() << "expected a proper distribution of numbers, found "
                         << getDistribution();
  return verifyDistribution(
      *this, getDistribution(), getParameters(),
      distribution ? toType(getContext(), distribution->signature.result)
                   : Type());
}

LogicalResult SlopeOp::verify() {
  const runtime::Distribution *distribution =
      runtime::findDistribution(getDistribution());
  Type real = Float64Type::get(getContext()), outcome = getValue().getType();
  if (getTail() && distribution && distribution->tails && outcome == real)
    outcome = toType(getContext(), distribution->signature.result);
  else if (getTail())
    return emitOpError("expected a tail at a real, of a proper distribution");
  if (failed(verifyDistribution(*this, getDistribution(), getParameters(),
                                outcome)))
    return failure();
  Type expected =
      llvm::any_of(getOperands(), isArray) ? ArrayType::get(real) : real;
  if (getPosition() > getParameters().size() || getType() != expected)
    return emitOpError() << "expected a position up to "
                         << getParameters().size() << " and a result of type "
                         << expected << ", found " << getPosition() << " and "
                         << getType();
  return success();
}

LogicalResult RecordOp::verify() {
  if (toValueType(getValue().getType()).scalar == runtime::ScalarType::String)
    return emitOpError() << "expected a number or an array of numbers, found "
                         << getValue().getType();
  return success();
}

static bool isLiteralOf(Attribute value, Type type) {
  if (auto array = dyn_cast<ArrayType>(type)) {
    auto list = dyn_cast<ArrayAttr>(value);
    return list && llvm::all_of(list, [&](Attribute element) {
             return isLiteralOf(element, array.getElementType());
           });
  }
  // Folders compare strings as attributes, of which a type would be a part.
  if (auto text = dyn_cast<StringAttr>(value))
    return isa<StringType>(type) && isa<NoneType>(text.getType());
  return isa<IntegerAttr, FloatAttr>(value) &&
         cast<TypedAttr>(value).getType() == type;
}

LogicalResult ConstantOp::verify() {
  if (!isLiteralOf(getValue(), getType()))
    return emitOpError() << "expected a literal of type " << getType()
                         << ", found " << getValue();
  return success();
}

LogicalResult ArrayOp::verify() {
  for (Type type : getElements().getTypes())
    if (type != getType().getElementType())
      return emitOpError() << "expected elements of type "
                           << getType().getElementType() << ", found " << type;
  return success();
}

static FailureOr<Type> indexedType(std::optional<Location> loc, Type array,
                                   size_t indexCount) {
  unsigned rank = toValueType(array).rank;
  if (rank == 0)
    return emitOptionalError(loc, "expected an array, found ", array);
  if (indexCount == 0 || indexCount > rank)
    return emitOptionalError(loc, "expected 1 to ", rank, " indices for ",
                             array, ", found ", indexCount);
  for (size_t i = 0; i < indexCount; ++i)
    array = cast<ArrayType>(array).getElementType();
  return array;
}

LogicalResult GetOp::inferReturnTypes(MLIRContext *,
                                      std::optional<Location> loc,
                                      Adaptor adaptor,
                                      SmallVectorImpl<Type> &types) {
  FailureOr<Type> element = indexedType(loc, adaptor.getArray().getType(),
                                        adaptor.getIndices().size());
  if (succeeded(element))
    types.push_back(*element);
  return element;
}

LogicalResult SetOp::verify() {
  FailureOr<Type> element =
      indexedType(getLoc(), getType(), getIndices().size());
  if (succeeded(element) && *element != getElement().getType())
    return emitOpError() << "expected an element of type " << *element
                         << ", found " << getElement().getType();
  return element;
}

LogicalResult ScatterAddOp::verify() {
  runtime::ValueType bins = toValueType(getType());
  Type amounts = toType(getContext(), {bins.scalar, 1});
  Type indices = toType(getContext(), {runtime::ScalarType::Int, 1});
  if (bins.scalar == runtime::ScalarType::String ||
      bins.rank > runtime::maxFollowedIndices ||
      getAmounts().getType() != amounts || getIndices().size() != bins.rank ||
      llvm::count(getIndices().getTypes(), indices) != bins.rank)
    return emitOpError() << "expected an array of numbers in at most "
                         << runtime::maxFollowedIndices
                         << " dimensions, amounts of that type, and an array "
                            "of ints for each dimension, found ("
                         << getOperandTypes() << ")";
  return success();
}

/// Branches and yields are compared by the region-branch interface.
static LogicalResult verifyLoop(Operation *op, TypeRange leading,
                                TypeRange initial) {
  SmallVector<Type> expected(leading);
  llvm::append_range(expected, initial);
  Block &body = op->getRegion(0).front();
  if (!llvm::equal(expected, body.getArgumentTypes()))
    return op->emitOpError() << "expected block arguments (" << expected
                             << "), found (" << body.getArgumentTypes() << ")";
  if (!llvm::equal(initial, op->getResultTypes()))
    return op->emitOpError() << "expected results (" << initial << "), found ("
                             << op->getResultTypes() << ")";
  return success();
}

LogicalResult ForOp::verify() {
  Type counter = getFirst().getType();
  return verifyLoop(*this, counter, getInitial().getTypes());
}

LogicalResult LoopOp::verify() {
  if (getBody()->empty() || !isa<ContinueOp>(getBody()->back()))
    return emitOpError("expected its body to end in 'ppl.continue'");
  return verifyLoop(*this, {}, getInitial().getTypes());
}

static LogicalResult verifyInModel(Operation *op) {
  if ((!isa_and_nonnull<PPLDialect>(op->getDialect()) &&
       !isa<ScalarOpInterface>(op)) ||
      isa<SetupValueOp>(op))
    return op->emitOpError("is not supported in a model");
  if (op->hasAttr(uncheckedAttrName))
    return op->emitOpError("cannot be unchecked in a model");
  for (Type type : op->getResultTypes())
    if (!type.isSignlessInteger(1) && !type.isSignlessInteger(64) &&
        !type.isF64() && !isa<StringType, ArrayType>(type))
      return op->emitOpError() << "expected a result of type i1, i64, f64, "
                                  "!ppl.string or !ppl.array, found "
                               << type;
  return success();
}

LogicalResult ModelOp::verifyRegions() {
  if (getBody()->back().getNumOperands() > 0)
    return getBody()->back().emitOpError("expected no operands in a model");
  llvm::StringMap<Type> dataTypes;
  WalkResult walk =
      getRegion().walk<WalkOrder::PreOrder>([&](Operation *op) -> WalkResult {
        auto data = dyn_cast<DataOp>(op);
        if (!data)
          return verifyInModel(op);
        Type first =
            dataTypes.try_emplace(data.getName(), data.getType()).first->second;
        if (first != data.getType())
          return op->emitOpError() << "expected '" << data.getName()
                                   << "' to keep its type " << first;
        return WalkResult::advance();
      });
  return failure(walk.wasInterrupted());
}
