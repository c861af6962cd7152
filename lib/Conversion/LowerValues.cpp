// Turns ops on ints, strings and arrays into `arith` and runtime calls.

#include "ArenaUse.h"

#include "RuntimeBuilder.h"
#include "ppl/Conversion/Passes.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Runtime/Abi/Abi.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"
#include "llvm/ADT/TypeSwitch.h"

namespace ppl {
#define GEN_PASS_DEF_LOWERVALUES
#include "ppl/Conversion/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;
using runtime::AddressPattern;

namespace {

/// A list in the description, with each entry once.
class Table {
public:
  Table(ModuleOp module, StringRef key) : module(module), key(key) {
    if (auto known = dyn_cast_or_null<ArrayAttr>(getDescribed(module, key)))
      llvm::for_each(known, [&](Attribute entry) { indexOf(entry); });
  }

  int64_t indexOf(Attribute entry) {
    return entries.try_emplace(entry, entries.size()).first->second;
  }
  void write() {
    describe(module, key,
             ArrayAttr::get(module.getContext(),
                            llvm::to_vector(llvm::make_first_range(entries))));
  }

private:
  ModuleOp module;
  StringRef key;
  llvm::MapVector<Attribute, int64_t> entries;
};

class ValueLowering {
public:
  explicit ValueLowering(ModuleOp module);

  LogicalResult lowerFunction(func::FuncOp function);
  void writeTables() {
    constants.write();
    joins.write();
  }

private:
  /// Null for an op that stays.
  Value lower(Operation *op);
  Value lowerConcat(ConcatOp op);
  Value lowerGet(GetOp op);
  Value lowerSet(SetOp op);
  Value lowerArray(ArrayOp op);
  template <typename Wrapping>
  Value lowerArithmetic(Operation *op);
  Value callNamesake(Operation *op);
  Value rowOf(Value array, Value index, bool isChecked);
  Value lowerScatterAdd(ScatterAddOp op);

  RuntimeBuilder builder;
  Table constants;
  Table joins;
  DenseMap<Attribute, int64_t> dataIndices;
};

ValueLowering::ValueLowering(ModuleOp module)
    : builder(module.getLoc(), module.getContext()),
      constants(module, "constants"), joins(module, "joins") {
  if (auto data = dyn_cast_or_null<ArrayAttr>(getDescribed(module, "data")))
    for (auto [index, entry] : llvm::enumerate(data))
      if (auto fields = dyn_cast<DictionaryAttr>(entry))
        dataIndices[fields.get("name")] = index;
}

Value ValueLowering::lowerConcat(ConcatOp op) {
  AddressPattern pattern;
  Values holes;
  auto addHole = [&](Value part) {
    pattern.addHole(isa<StringType>(part.getType())
                        ? AddressPattern::Kind::AnyText
                        : AddressPattern::Kind::Int);
    holes.push_back(builder.toWord(part));
  };
  auto joinSoFar = [&] {
    holes.resize(runtime::maxJoinedParts, builder.integer(0));
    holes.insert(holes.begin(),
                 builder.integer(joins.indexOf(describePattern(
                     op.getContext(), std::exchange(pattern, {})))));
    return builder.callLocated("join", std::exchange(holes, {}), op.getType());
  };
  for (Value part : op.getParts()) {
    if (auto constant = part.getDefiningOp<ConstantOp>()) {
      pattern.addLiteral(cast<StringAttr>(constant.getValue()).getValue());
      continue;
    }
    if (std::optional<int64_t> number = getConstantIntValue(part)) {
      pattern.addLiteral(std::to_string(*number));
      continue;
    }
    if (holes.size() == runtime::maxJoinedParts)
      addHole(joinSoFar());
    addHole(part);
  }
  return joinSoFar();
}

Value ValueLowering::rowOf(Value array, Value index, bool isChecked) {
  if (isChecked)
    builder.callLocated("check_index", {array, index});
  return builder.fromWord(
      builder.call("get", {array, index}, builder.getI64Type()),
      cast<ArrayType>(array.getType()).getElementType());
}

Value ValueLowering::lowerGet(GetOp op) {
  Value element = op.getArray();
  for (Value index : op.getIndices())
    element = rowOf(element, index, !isUnchecked(op));
  return element;
}

Value ValueLowering::lowerSet(SetOp op) {
  auto writable = [&](Value array) {
    return builder.callLocated("writable", {array, builder.rankOf(array)},
                               array.getType());
  };
  Value result = writable(op.getArray()), array = result;
  for (Value index : op.getIndices().drop_back()) {
    Value row = writable(rowOf(array, index, !isUnchecked(op)));
    builder.call("put", {array, index, builder.toWord(row)});
    array = row;
  }
  Value last = op.getIndices().back();
  if (!isUnchecked(op))
    builder.callLocated("check_index", {array, last});
  builder.call("put", {array, last, builder.toWord(op.getElement())});
  return result;
}

Value ValueLowering::lowerArray(ArrayOp op) {
  Value array = builder.callLocated(
      "allocate", builder.integer(op.getNumOperands()), op.getType());
  for (auto [index, element] : llvm::enumerate(op.getElements()))
    builder.call("put",
                 {array, builder.integer(index + 1), builder.toWord(element)});
  return array;
}

Value ValueLowering::lowerScatterAdd(ScatterAddOp op) {

  bool isReal = toValueType(op.getType()).scalar == runtime::ScalarType::Real;
  return builder.callLocated(
      "scatter_add",
      join({op.getInitial(), op.getAmounts(), builder.truth(isReal)},
           builder.pathWords(op.getIndices())),
      op.getType());
}

/// Calls the entry point that is named like the op.
Value ValueLowering::callNamesake(Operation *op) {
  StringRef name = op->getName().stripDialect();
  Type type = op->getResult(0).getType();
  return op->hasTrait<MayFault>()
             ? builder.callLocated(name, op->getOperands(), type)
             : builder.call(name, op->getOperands(), type);
}

template <typename Wrapping>
Value ValueLowering::lowerArithmetic(Operation *op) {
  if (!isUnchecked(op))
    return callNamesake(op);
  return builder.make<Wrapping>(op->getOperand(0), op->getOperand(1),
                                arith::IntegerOverflowFlags::nsw);
}

Value ValueLowering::lower(Operation *op) {
  auto fromTable = [&](StringRef table, int64_t index) {
    return builder.fromWord(
        builder.call(table, builder.integer(index), builder.getI64Type()),
        op->getResult(0).getType());
  };
  return TypeSwitch<Operation *, Value>(op)
      .Case([&](DataOp data) {
        return fromTable("data", dataIndices[data.getNameAttr()]);
      })
      .Case([&](ConstantOp constant) {
        return fromTable(
            "constant",
            constants.indexOf(Entries(op->getContext())
                                  .addType("type", constant.getType())
                                  .add("value", constant.getValue())
                                  .done()));
      })
      .Case([&](AddIOp) { return lowerArithmetic<arith::AddIOp>(op); })
      .Case([&](SubIOp) { return lowerArithmetic<arith::SubIOp>(op); })
      .Case([&](MulIOp) { return lowerArithmetic<arith::MulIOp>(op); })
      .Case<FloorDivOp, ModOp, ToIntOp, AsOutcomeOp, WidenOp, LogGammaOp,
            DigammaOp, LengthOp>([&](Operation *) { return callNamesake(op); })
      .Case<SortOp, UniqueOp, MatchOp>([&](Operation *) {
        auto scalar = toValueType(op->getOperand(0).getType()).scalar;
        return builder.callLocated(
            op->getName().stripDialect(),
            join(op->getOperands(),
                 builder.integer(static_cast<int64_t>(scalar))),
            op->getResult(0).getType());
      })
      .Case<MatMulOp, CholeskyOp, SolveOp>([&](Operation *) {
        return builder.callLocated(
            op->getName().stripDialect(),
            join(op->getOperands(), builder.rankOf(op->getResult(0))),
            op->getResult(0).getType());
      })
      .Case([&](HasFailedOp test) {
        return builder.call("has_failed",
                            {test.getValue(), builder.rankOf(test.getValue())},
                            test.getType());
      })
      .Case([&](IsMissingOp test) {
        return builder.call("is_missing", builder.toWord(test.getValue()),
                            test.getType());
      })
      .Case([&](PresentOp present) {
        if (!isUnchecked(op))
          builder.callLocated("check_present",
                              builder.toWord(present.getValue()));
        return present.getValue();
      })
      .Case([&](CommonLengthOp common) {
        if (!isUnchecked(op))
          builder.callLocated(common.getRows() ? "check_product"
                                               : "check_lengths",
                              op->getOperands());
        return common.getLhs();
      })
      .Case([&](ConcatOp concat) { return lowerConcat(concat); })
      .Case([&](SameTextOp same) {
        Value lhs = builder.toWord(same.getLhs());
        return builder.compare(arith::CmpIPredicate::eq, lhs,
                               builder.toWord(same.getRhs()));
      })
      .Case([&](ArrayOp array) { return lowerArray(array); })
      .Case([&](FillOp fill) {
        return builder.callLocated(
            "fill", {builder.toWord(fill.getElement()), fill.getLength()},
            fill.getType());
      })
      .Case([&](GetOp get) { return lowerGet(get); })
      .Case([&](SetOp set) { return lowerSet(set); })
      .Case([&](AppendOp append) {
        return builder.callLocated("append",
                                   {append.getArray(),
                                    builder.toWord(append.getElement()),
                                    builder.rankOf(append)},
                                   append.getType());
      })
      .Case([&](SumOp sum) {
        return builder.callLocated(sum.getType().isF64() ? "real_sum"
                                                         : "int_sum",
                                   sum.getTerms(), sum.getType());
      })
      .Case([&](ScatterAddOp scatter) { return lowerScatterAdd(scatter); })
      // Null, so that an array which is never read can still be moved or
      // shared.
      .Case([&](ub::PoisonOp unread) {
        return builder.fromWord(builder.integer(0), unread.getType());
      })
      .Default(Value());
}

LogicalResult ValueLowering::lowerFunction(func::FuncOp function) {
  planArenaUse(function);
  SmallVector<Operation *> ops;
  function.walk([&](Operation *op) { ops.push_back(op); });
  // Backward, so that a join still sees which of its parts are constants.
  for (Operation *op : llvm::reverse(ops)) {
    if (auto data = dyn_cast<DataOp>(op);
        data && !dataIndices.contains(data.getNameAttr()))
      return op->emitOpError("does not match the module's 'ppl.description'");
    if (isa<ConstantOp>(op) && op->use_empty()) {
      op->erase();
      continue;
    }
    builder.setInsertionPoint(op);
    builder.setLoc(op->getLoc());
    if (Value replacement = lower(op)) {
      op->getResult(0).replaceAllUsesWith(replacement);
      op->erase();
    }
  }
  return success();
}

struct LowerValuesPass : ppl::impl::LowerValuesBase<LowerValuesPass> {
  void runOnOperation() override {
    ValueLowering lowering(getOperation());
    for (auto function : getOperation().getOps<func::FuncOp>())
      if (failed(lowering.lowerFunction(function)))
        return signalPassFailure();
    lowering.writeTables();
  }
};

} // namespace
