// Turns the ops that reach the trace into calls of the runtime.

#include "ppl/Conversion/Passes.h"
#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Runtime/Abi/Abi.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "llvm/ADT/TypeSwitch.h"

namespace ppl {
#define GEN_PASS_DEF_LOWERSITES
#include "ppl/Conversion/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

static Values join(Values first, ValueRange second) {
  llvm::append_range(first, second);
  return first;
}

namespace {

class SiteLowering {
public:
  SiteLowering(func::FuncOp function, ArrayAttr statements)
      : builder(function.getLoc(), function.getContext()),
        statements(statements), isOpen(function->hasAttr(openAttrName)),
        isCompact(function->hasAttr(compactAttrName)) {}

  void lower(Operation *op);

private:
  Value lowerVisit(VisitOp op);
  Value lowerScore(ScoreOp op);
  Value lowerRead(ReadOp op);
  Value lowerStore(StoreOp op);
  void lowerSuspend(SuspendOp op);

  Value load(Value frames, Value pass, int64_t column) {
    return builder.call("load", {frames, pass, builder.integer(column)},
                        word());
  }
  Value buildAddress(Value address);
  Value rejectUnlessFinite(Value logDensity, Value statement, Value address,
                           ValueRange words);
  Type word() { return builder.getI64Type(); }
  Type real() { return builder.getF64Type(); }
  Type truth() { return builder.getI1Type(); }

  CodeBuilder builder;
  ArrayAttr statements;
  bool isOpen;
  bool isCompact;
};

/// Joins the text here, so that other paths do not pay for it.
Value SiteLowering::buildAddress(Value address) {
  if (!address)
    return builder.nothing(builder.getType<StringType>());
  auto concat = address.getDefiningOp<ConcatOp>();
  return concat ? builder.clone(*concat)->getResult(0) : address;
}

/// `words` holds the value and then the parameters.
Value SiteLowering::rejectUnlessFinite(Value logDensity, Value statement,
                                       Value address, ValueRange words) {
  return builder.choose(
      builder.call("is_not_finite", logDensity, truth()),
      [&] {
        Value penalty = builder.call(
            "reject", join({statement, buildAddress(address)}, words), real());
        builder.exitIfStopped();
        return Values{penalty};
      },
      [&] { return Values{logDensity}; })[0];
}

Value SiteLowering::lowerVisit(VisitOp op) {
  Value statement = builder.integer(op.getStatement());
  Values parameters = builder.parameterWords(op.getParameters());
  Values proposed = builder.parameterWords(op.getProposalParameters());
  if (isArray(op) || isCompact) {
    if (op.getProposal())
      builder.call("set_proposal", proposed);
    Value value = builder.call(
        "visit", join({statement, op.getFrames(), op.getPass()}, parameters),
        word());
    builder.exitIfStopped();
    return builder.fromWord(value, op.getType());
  }

  Value old =
      load(op.getFrames(), op.getPass(), op.getColumn() + runtime::ValueColumn);
  Value hasContext = builder.call("has_context", {}, truth());
  Value value = builder.choose(
      hasContext,
      [&] {
        return Values{builder.call("ask_context",
                                   join({statement, old}, parameters), word())};
      },
      [&] {
        if (op.getProposal())
          return Values{builder.call("propose_" + *op.getProposal(),
                                     join({statement, old}, proposed), word())};
        return Values{
            builder.call("draw_" + op.getDistribution(), parameters, word())};
      })[0];
  Values slot = {op.getFrames(), op.getPass(), builder.integer(op.getColumn())};
  builder.when(
      builder.negate(builder.call("replace_value", join(slot, value), truth())),
      [&] { builder.make<ExitOp>(); });

  Values words = join({value}, parameters);
  Value logDensity =
      builder.call("density_" + op.getDistribution(), words, real());
  logDensity = rejectUnlessFinite(logDensity, statement, {}, words);
  Value isFromPrior =
      op.getProposal() ? builder.truth(false) : builder.negate(hasContext);
  Value goesOn = builder.call("finish_visit",
                              join(slot, {logDensity, isFromPrior}), truth());
  builder.when(builder.negate(goesOn), [&] { builder.make<ExitOp>(); });
  return builder.fromWord(value, op.getType());
}

Value SiteLowering::lowerScore(ScoreOp op) {
  Value statement = builder.integer(op.getStatement());
  Values words = join({builder.toWord(op.getValue())},
                      builder.parameterWords(op.getParameters()));
  if (isCompact && !isOpen) {
    Value address = op.getAddress() ? op.getAddress() : buildAddress({});
    Value logDensity =
        builder.call("score", join({statement, address}, words), real());
    builder.exitIfStopped();
    return logDensity;
  }
  Value logDensity =
      op.getDistribution()
          ? builder.call("density_" + *op.getDistribution(), words, real())
          : builder.call("density_of_factor", op.getValue(), real());
  if (isOpen)
    logDensity = builder.call("open_score",
                              join({statement, logDensity}, words), real());
  if (!isUnchecked(op))
    return rejectUnlessFinite(logDensity, statement, op.getAddress(), words);
  return logDensity;
}

Value SiteLowering::lowerRead(ReadOp op) {
  Value value =
      load(op.getFrames(), op.getPass(), op.getColumn() + runtime::ValueColumn);
  if (isOpen)
    builder.call("open_read", {builder.integer(op.getStatement()), value});
  return builder.fromWord(value, op.getType());
}

Value SiteLowering::lowerStore(StoreOp op) {
  Values slot = {op.getFrames(), op.getPass(), builder.integer(op.getColumn())};
  if (int64_t rank = toValueType(op.getValue().getType()).rank)
    return builder.call("store_array",
                        join(slot, {op.getValue(), builder.integer(rank)}),
                        word());
  return builder.call(op->hasAttr(savedAttrName) ? "store_saved" : "store",
                      join(slot, builder.toWord(op.getValue())), truth());
}

void SiteLowering::lowerSuspend(SuspendOp op) {
  Value statement = builder.integer(op.getStatement());
  auto kind = cast<DictionaryAttr>(statements[op.getStatement()])
                  .getAs<StringAttr>("kind");
  ValueRange operands = op.getValues();
  Value address = buildAddress({}), value = builder.integer(0);
  if (kind != "factor") {
    address = builder.choose(
        builder.call("wants_address", statement, truth()),
        [&] { return Values{buildAddress(operands.front())}; },
        [&] { return Values{address}; })[0];
    operands = operands.drop_front();
  }
  if (kind != "latent") {
    value = builder.toWord(operands.back());
    operands = operands.drop_back();
  }
  builder.call("suspend", join({statement, address, value},
                               builder.parameterWords(operands)));
  builder.make<ExitOp>();
}

void SiteLowering::lower(Operation *op) {
  builder.setInsertionPoint(op);
  builder.setLoc(op->getLoc());
  auto replaceWith = [&](ValueRange values) {
    op->replaceAllUsesWith(values);
    op->erase();
  };
  TypeSwitch<Operation *>(op)
      .Case([&](VisitOp visit) { replaceWith(lowerVisit(visit)); })
      .Case([&](ScoreOp score) { replaceWith(lowerScore(score)); })
      .Case([&](ReadOp read) { replaceWith(lowerRead(read)); })
      .Case([&](StoreOp store) { replaceWith(lowerStore(store)); })
      .Case([&](LoadOp kept) {
        replaceWith(builder.fromWord(
            load(kept.getFrames(), kept.getPass(), kept.getColumn()),
            kept.getType()));
      })
      .Case([&](SuspendOp suspend) {
        lowerSuspend(suspend);
        replaceWith({});
      })
      .Case([&](LogDensityOp scored) {
        replaceWith(builder.callLocated(
            "logpdf_" + scored.getDistribution(),
            join({builder.toWord(scored.getValue())},
                 builder.parameterWords(scored.getParameters())),
            real()));
      });
}

/// Whether the op fits the description, as hand-written ones may not.
LogicalResult checkDescribed(Operation *op, ArrayAttr statements) {
  auto index = op->getAttrOfType<IntegerAttr>("statement");
  if (!index || !isa<VisitOp, ScoreOp, ReadOp, SuspendOp>(op))
    return success();
  auto entry = index.getValue().ult(statements.size())
                   ? dyn_cast<DictionaryAttr>(statements[index.getInt()])
                   : DictionaryAttr();
  auto kind = entry ? entry.getAs<StringAttr>("kind") : StringAttr();
  if (!kind || (isa<SuspendOp>(op) &&
                op->getNumOperands() <
                    unsigned{kind != "factor"} + unsigned{kind != "latent"}))
    return op->emitOpError("does not match the module's 'ppl.description'");
  return success();
}

struct LowerSitesPass : ppl::impl::LowerSitesBase<LowerSitesPass> {
  using LowerSitesBase::LowerSitesBase;

  bool isCompact(func::FuncOp function, size_t statementCount) {
    constexpr size_t mostOptimisedOps = 4000;
    size_t size = 0;
    bool hasLoop = false;
    function.walk([&](Operation *op) {
      size += !op->hasTrait<OpTrait::ConstantLike>();
      hasLoop |= isLoop(op);
    });
    return size > mostOptimisedOps ||
           (statementCount >= largeModel && !hasLoop);
  }

  void runOnOperation() override {
    ModuleOp module = getOperation();
    auto statements =
        dyn_cast_or_null<ArrayAttr>(getDescribed(module, "statements"));
    if (!statements) {
      emitError(module.getLoc(), "the module has no outlined functions; run "
                                 "--ppl-factorise and --ppl-slice first");
      return signalPassFailure();
    }
    for (ModelOp model : llvm::make_early_inc_range(module.getOps<ModelOp>()))
      model.erase();
    for (auto function : module.getOps<func::FuncOp>()) {
      if (isCompact(function, statements.size()))
        function->setAttr(compactAttrName, UnitAttr::get(&getContext()));
      SiteLowering lowering(function, statements);
      WalkResult walk = function.walk([&](Operation *op) {
        if (failed(checkDescribed(op, statements)))
          return WalkResult::interrupt();
        lowering.lower(op);
        return WalkResult::advance();
      });
      if (walk.wasInterrupted())
        return signalPassFailure();
      eraseDeadOps(function);
    }
  }
};

} // namespace
