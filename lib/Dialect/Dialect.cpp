// The dialect's registration, its types and the code that ODS generates.

#include "ppl/Dialect/Dialect.h"

#include "Syntax.h"
#include "ppl/Dialect/ScalarOps.h"

#include "mlir/IR/DialectImplementation.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace ppl;

#include "ppl/Dialect/PPLDialect.cpp.inc"

#define GET_TYPEDEF_CLASSES
#include "ppl/Dialect/PPLTypes.cpp.inc"

#define GET_OP_CLASSES
#include "ppl/Dialect/PPL.cpp.inc"

void PPLDialect::initialize() {
  addTypes<
#define GET_TYPEDEF_LIST
#include "ppl/Dialect/PPLTypes.cpp.inc"
      >();
  addOperations<
#define GET_OP_LIST
#include "ppl/Dialect/PPL.cpp.inc"
      >();
  attachScalarOpInterface(*getContext());
}

Operation *PPLDialect::materializeConstant(OpBuilder &builder, Attribute value,
                                           Type type, Location loc) {
  if (auto poison = dyn_cast<ub::PoisonAttr>(value))
    return ub::PoisonOp::create(builder, loc, type, poison);
  if (isa<ChangeType>(type))
    return ChangeOp::create(builder, loc,
                            cast<BoolAttr>(cast<ArrayAttr>(value)[0]));
  if (isa<StringType, ArrayType>(type))
    return ConstantOp::create(builder, loc, type, value);
  return arith::ConstantOp::materialize(builder, value, type, loc);
}

LogicalResult ArrayType::verify(function_ref<InFlightDiagnostic()> emitError,
                                Type elementType) {
  if (elementType.isSignlessInteger(64) || elementType.isF64() ||
      isa<StringType, ArrayType>(elementType))
    return success();
  return emitError() << "expected elements of type i64, f64, !ppl.string or "
                        "!ppl.array, found "
                     << elementType;
}

Type ppl::toType(MLIRContext *context, runtime::ValueType type) {
  Type result = Float64Type::get(context);
  if (type.scalar == runtime::ScalarType::Int)
    result = IntegerType::get(context, 64);
  else if (type.scalar == runtime::ScalarType::String)
    result = StringType::get(context);
  for (unsigned level = 0; level < type.rank; ++level)
    result = ArrayType::get(result);
  return result;
}

runtime::ValueType ppl::toValueType(Type type) {
  unsigned rank = 0;
  for (; isa<ArrayType>(type); ++rank)
    type = cast<ArrayType>(type).getElementType();
  if (isa<StringType>(type))
    return {runtime::ScalarType::String, rank};
  return {type.isF64() ? runtime::ScalarType::Real : runtime::ScalarType::Int,
          rank};
}

void ppl::addArrayEffects(Operation *op, Effects &effects) {
  if (!op->hasAttr(inMemoryAttrName))
    return;
  effects.emplace_back(MemoryEffects::Read::get());
  // Two equal arrays are no longer one, as either may be written.
  if (makesArray(op))
    effects.emplace_back(MemoryEffects::Write::get());
}

LogicalResult ppl::verifyIsOutlined(Operation *op) {
  auto function = op->getParentOfType<FunctionOpInterface>();
  // After type conversion the context is a pointer, so only its place counts.
  if (!function || function.getNumArguments() == 0)
    return op->emitOpError("expected to be in a function whose first argument "
                           "is a context");
  return success();
}
