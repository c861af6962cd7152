// The parts of the assembly format that ODS cannot declare.

#include "Syntax.h"

#include "ppl/Runtime/Distributions/Distribution.h"

using namespace mlir;
using namespace ppl;

ParseResult ppl::parseDistribution(
    OpAsmParser &parser, StringAttr &id,
    SmallVectorImpl<OpAsmParser::UnresolvedOperand> &parameters,
    SmallVectorImpl<Type> &types) {
  SMLoc start = parser.getCurrentLocation();
  StringRef name;
  if (parser.parseKeyword(&name) ||
      parser.parseOperandList(parameters, AsmParser::Delimiter::Paren))
    return failure();
  const runtime::Distribution *distribution = runtime::findDistribution(name);
  if (!distribution)
    return parser.emitError(start) << "unknown distribution '" << name << "'";
  const runtime::Signature &signature = distribution->signature;
  if (parameters.size() != signature.arity)
    return parser.emitError(start)
           << "expected " << signature.arity << " parameters for " << name
           << ", found " << parameters.size();
  id = parser.getBuilder().getStringAttr(name);
  for (unsigned i = 0; i < signature.arity; ++i)
    types.push_back(toType(parser.getContext(), signature.parameters[i].type));
  return success();
}

void ppl::printDistribution(OpAsmPrinter &printer, Operation *, StringAttr id,
                            OperandRange parameters, TypeRange) {
  printer << id.getValue() << '(' << parameters << ')';
}

ParseResult ppl::parseLiteral(OpAsmParser &parser, Attribute &value) {
  std::string text;
  if (failed(parser.parseOptionalString(&text)))
    return parser.parseAttribute(value);
  value = parser.getBuilder().getStringAttr(text);
  return success();
}

void ppl::printLiteral(OpAsmPrinter &printer, Operation *, Attribute value) {
  printer.printAttribute(value);
}

ParseResult ArrayOp::parse(OpAsmParser &parser, OperationState &state) {
  SmallVector<OpAsmParser::UnresolvedOperand> elements;
  ArrayType type;
  if (parser.parseOperandList(elements, AsmParser::Delimiter::Square) ||
      parser.parseOptionalAttrDict(state.attributes) ||
      parser.parseColonType(type))
    return failure();
  state.addTypes(type);
  return parser.resolveOperands(elements, type.getElementType(),
                                state.operands);
}

void ArrayOp::print(OpAsmPrinter &printer) {
  printer << " [" << getElements() << ']';
  printer.printOptionalAttrDict((*this)->getAttrs());
  printer << " : " << Type(getType());
}

/// `carry(%a = %first, ...) -> types { body }`, with `carry` optional.
static ParseResult parseLoopBody(OpAsmParser &parser, OperationState &state,
                                 SmallVector<OpAsmParser::Argument> arguments) {
  if (succeeded(parser.parseOptionalKeyword("carry"))) {
    SMLoc start = parser.getCurrentLocation();
    SmallVector<OpAsmParser::Argument> carried;
    SmallVector<OpAsmParser::UnresolvedOperand> initial;
    if (parser.parseAssignmentList(carried, initial) || parser.parseArrow() ||
        parser.parseTypeList(state.types) ||
        parser.resolveOperands(initial, state.types, start, state.operands))
      return failure();
    for (auto [argument, type] : llvm::zip(carried, state.types)) {
      argument.type = type;
      arguments.push_back(argument);
    }
  }
  return failure(parser.parseRegion(*state.addRegion(), arguments) ||
                 parser.parseOptionalAttrDict(state.attributes));
}

static void printLoopBody(OpAsmPrinter &printer, AnyLoop loop) {
  bool carries = loop.op->getNumResults() > 0;
  if (carries) {
    printer << " carry(";
    llvm::interleaveComma(
        llvm::zip(loop.carried(), loop.initial()), printer, [&](auto pair) {
          printer << std::get<0>(pair) << " = " << std::get<1>(pair);
        });
    printer << ") -> " << loop.op->getResultTypes();
  }
  printer << ' ';
  printer.printRegion(loop.op->getRegion(0), /*printEntryBlockArgs=*/false,
                      carries || isa<LoopOp>(loop.op));
  printer.printOptionalAttrDict(loop.op->getAttrs());
}

ParseResult ForOp::parse(OpAsmParser &parser, OperationState &state) {
  OpAsmParser::Argument counter;
  OpAsmParser::UnresolvedOperand first, last;
  Type integer = parser.getBuilder().getI64Type();
  if (parser.parseArgument(counter) || parser.parseEqual() ||
      parser.parseOperand(first) || parser.parseKeyword("to") ||
      parser.parseOperand(last) ||
      parser.resolveOperand(first, integer, state.operands) ||
      parser.resolveOperand(last, integer, state.operands))
    return failure();
  counter.type = integer;
  if (parseLoopBody(parser, state, {counter}))
    return failure();
  ensureTerminator(*state.regions[0], parser.getBuilder(), state.location);
  return success();
}

void ForOp::print(OpAsmPrinter &printer) {
  printer << ' ' << getCounter() << " = " << getFirst() << " to " << getLast();
  printLoopBody(printer, AnyLoop(*this));
}

ParseResult LoopOp::parse(OpAsmParser &parser, OperationState &state) {
  return parseLoopBody(parser, state, {});
}

void LoopOp::print(OpAsmPrinter &printer) {
  printLoopBody(printer, AnyLoop(*this));
}

ParseResult ppl::parseColumn(OpAsmParser &parser, Attribute &column) {
  std::string name;
  int64_t number = 0;
  if (succeeded(parser.parseOptionalString(&name)))
    column = parser.getBuilder().getStringAttr(name);
  else if (succeeded(parser.parseInteger(number)))
    column = parser.getBuilder().getI64IntegerAttr(number);
  return success(bool(column));
}

void ppl::printColumn(OpAsmPrinter &printer, Operation *, Attribute column) {
  printer.printAttributeWithoutType(column);
}

/// The slot `state_*` gives `%state`.
static void nameAfterSlot(Value result, Attribute column,
                          OpAsmSetValueNameFn setName) {
  if (auto name = dyn_cast<StringAttr>(column))
    setName(result, name.getValue()
                        .take_while([](char letter) {
                          return llvm::isAlnum(letter) || letter == '_';
                        })
                        .rtrim('_'));
}

void VisitOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  nameAfterSlot(getResult(), getColumn(), setName);
}
void ReadOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  nameAfterSlot(getResult(), getColumn(), setName);
}
void LoadOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  nameAfterSlot(getResult(), getColumn(), setName);
}
void PassesOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), "passes");
}
void StoppedOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), "stopped");
}
void ChangeOp::getAsmResultNames(OpAsmSetValueNameFn setName) {
  setName(getResult(), getValue() ? "all" : "none");
}
