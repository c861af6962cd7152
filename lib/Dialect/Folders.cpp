// Constant folding. An op that would fault is left to fault when it runs.

#include "ppl/Dialect/Dialect.h"

#include "mlir/IR/Matchers.h"
#include "ppl/Runtime/Support/Thresholds.h"

#include "llvm/Support/CheckedArithmetic.h"

using namespace mlir;
using namespace ppl;

OpFoldResult ConstantOp::fold(FoldAdaptor) { return getValue(); }

template <typename Adaptor, typename Compute>
static OpFoldResult foldInts(Adaptor adaptor, Compute compute) {
  auto lhs = dyn_cast_or_null<IntegerAttr>(adaptor.getLhs());
  auto rhs = dyn_cast_or_null<IntegerAttr>(adaptor.getRhs());
  if (!lhs || !rhs)
    return {};
  std::optional<int64_t> result = compute(lhs.getInt(), rhs.getInt());
  return result ? IntegerAttr::get(lhs.getType(), *result) : OpFoldResult();
}

OpFoldResult AddIOp::fold(FoldAdaptor adaptor) {
  if (matchPattern(getRhs(), m_Zero()))
    return getLhs();
  return foldInts(adaptor, llvm::checkedAdd<int64_t>);
}

OpFoldResult SubIOp::fold(FoldAdaptor adaptor) {
  if (matchPattern(getRhs(), m_Zero()))
    return getLhs();
  return foldInts(adaptor, llvm::checkedSub<int64_t>);
}

OpFoldResult MulIOp::fold(FoldAdaptor adaptor) {
  return foldInts(adaptor, llvm::checkedMul<int64_t>);
}

OpFoldResult FloorDivOp::fold(FoldAdaptor adaptor) {
  return foldInts(adaptor, [](int64_t lhs, int64_t rhs) {
    return rhs > 0 ? std::optional(llvm::divideFloorSigned(lhs, rhs))
                   : std::nullopt;
  });
}

OpFoldResult ModOp::fold(FoldAdaptor adaptor) {
  return foldInts(adaptor, [](int64_t lhs, int64_t rhs) {
    return rhs > 0 ? std::optional(llvm::mod(lhs, rhs)) : std::nullopt;
  });
}

OpFoldResult CommonLengthOp::fold(FoldAdaptor) {
  return getLhs() == getRhs() ? getLhs() : OpFoldResult();
}

static std::optional<std::string> constantText(Attribute part) {
  if (auto text = dyn_cast_or_null<StringAttr>(part))
    return text.str();
  if (auto number = dyn_cast_or_null<IntegerAttr>(part))
    return std::to_string(number.getInt());
  return std::nullopt;
}

using runtime::thresholds::largestFoldedArray;
using runtime::thresholds::longestFoldedText;

OpFoldResult ConcatOp::fold(FoldAdaptor adaptor) {
  if (getParts().size() == 1 && getParts()[0].getType() == getType())
    return getParts()[0];
  std::string joined;
  for (Attribute part : adaptor.getParts()) {
    std::optional<std::string> text = constantText(part);
    if (!text || joined.size() + text->size() > longestFoldedText)
      return {};
    joined += *text;
  }
  return StringAttr::get(getContext(), joined);
}

/// Flattens nested joins, so that an address shows its whole pattern.
LogicalResult ConcatOp::canonicalize(ConcatOp op, PatternRewriter &rewriter) {
  constexpr size_t mostParts = 32;
  SmallVector<Value> parts;
  bool isNested = false;
  for (Value part : op.getParts()) {
    auto inner = part.getDefiningOp<ConcatOp>();
    llvm::append_range(parts,
                       inner ? ValueRange(inner.getParts()) : ValueRange(part));
    isNested |= bool(inner);
  }
  if (!isNested || parts.size() > mostParts)
    return failure();
  rewriter.replaceOpWithNewOp<ConcatOp>(op, op.getType(), parts);
  return success();
}

OpFoldResult SameTextOp::fold(FoldAdaptor adaptor) {
  if (!isa_and_nonnull<StringAttr>(adaptor.getLhs()) ||
      !isa_and_nonnull<StringAttr>(adaptor.getRhs()))
    return {};
  return BoolAttr::get(getContext(), adaptor.getLhs() == adaptor.getRhs());
}

/// The number of scalars, counted no further than `limit`.
static size_t countScalars(Attribute literal, size_t limit) {
  auto list = dyn_cast<ArrayAttr>(literal);
  size_t count = 1;
  for (size_t i = 0; list && i < list.size() && count < limit; ++i)
    count += countScalars(list[i], limit - count);
  return count;
}

OpFoldResult ArrayOp::fold(FoldAdaptor adaptor) {

  if (llvm::any_of(adaptor.getElements(), [](Attribute element) {
        return !element || isa<ub::PoisonAttr>(element);
      }))
    return {};
  auto literal = ArrayAttr::get(getContext(), adaptor.getElements());
  if (countScalars(literal, largestFoldedArray) >= largestFoldedArray)
    return {};
  return literal;
}

OpFoldResult LengthOp::fold(FoldAdaptor adaptor) {
  if (auto literal = dyn_cast_or_null<ArrayAttr>(adaptor.getArray()))
    return IntegerAttr::get(getType(), literal.size());
  if (auto array = getArray().getDefiningOp<ArrayOp>())
    return IntegerAttr::get(getType(), array.getElements().size());

  return {};
}

OpFoldResult GetOp::fold(FoldAdaptor adaptor) {
  Attribute element = adaptor.getArray();
  for (Attribute attribute : adaptor.getIndices()) {
    auto index = dyn_cast_or_null<IntegerAttr>(attribute);
    auto list = dyn_cast_or_null<ArrayAttr>(element);
    if (!index || !list ||
        static_cast<uint64_t>(index.getInt()) - 1 >= list.size())
      return {};
    element = list[index.getInt() - 1];
  }
  return element;
}

OpFoldResult WordOp::fold(FoldAdaptor) {
  return getValue().getType() == getType() ? getValue() : OpFoldResult();
}

// A constant change is a BoolAttr, just as that of a number is.

/// A constant change is a list of one flag. MLIR's patterns would take the flag
/// alone for an `i1`.
OpFoldResult ChangeOp::fold(FoldAdaptor) {
  return ArrayAttr::get(getContext(), getValueAttr());
}

/// For the ops that say of a change to all or to none just which it is.
static OpFoldResult foldUniform(Value change, Attribute constant, Type type) {
  if (auto flag = dyn_cast_or_null<ArrayAttr>(constant))
    return isa<ChangeType>(type) ? flag : flag[0];
  auto choice = change.getDefiningOp<arith::SelectOp>();
  auto ifTrue =
      choice ? choice.getTrueValue().getDefiningOp<ChangeOp>() : nullptr;
  auto ifFalse =
      choice ? choice.getFalseValue().getDefiningOp<ChangeOp>() : nullptr;
  if (!ifTrue || !ifFalse || !ifTrue.getValue() || ifFalse.getValue())
    return {};
  return isa<ChangeType>(type) ? change : choice.getCondition();
}

OpFoldResult AnyChangedOp::fold(FoldAdaptor adaptor) {
  return foldUniform(getChange(), adaptor.getChange(), getType());
}
OpFoldResult AllChangedOp::fold(FoldAdaptor adaptor) {
  return foldUniform(getChange(), adaptor.getChange(), getType());
}
OpFoldResult ChangeAtOp::fold(FoldAdaptor adaptor) {
  return foldUniform(getChange(), adaptor.getChange(), getType());
}
OpFoldResult ChangeAlongOp::fold(FoldAdaptor adaptor) {
  return foldUniform(getChange(), adaptor.getChange(), getType());
}
