// Lowers functions to the LLVM dialect. Strings, arrays, frames and contexts
// are all pointers, and a change is an int.

#include "ExportModel.h"

#include "RuntimeBuilder.h"
#include "mlir/Conversion/UBToLLVM/UBToLLVM.h"
#include "ppl/Conversion/Passes.h"
#include "ppl/Dialect/ScalarOps.h"

#include "mlir/Conversion/ArithToLLVM/ArithToLLVM.h"
#include "mlir/Conversion/ControlFlowToLLVM/ControlFlowToLLVM.h"
#include "mlir/Conversion/FuncToLLVM/ConvertFuncToLLVM.h"
#include "mlir/Conversion/LLVMCommon/ConversionTarget.h"
#include "mlir/Conversion/LLVMCommon/Pattern.h"
#include "mlir/Conversion/MathToLLVM/MathToLLVM.h"
#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/IR/Iterators.h"
#include "mlir/Rewrite/PatternApplicator.h"
#include "mlir/Transforms/RegionUtils.h"

namespace ppl {
#define GEN_PASS_DEF_CONVERTTOLLVM
#include "ppl/Conversion/Passes.h.inc"
} // namespace ppl

using namespace mlir;
using namespace ppl;

/// Turns `scf` into blocks, and each exit into a return. It goes backward,
/// since splitting a long block at its front again and again is quadratic.
static void flatten(func::FuncOp function, PatternApplicator &scfPatterns) {
  SmallVector<Operation *> nested;
  SmallVector<ExitOp> exits;
  function->walk<WalkOrder::PreOrder, ReverseIterator>([&](Operation *op) {
    if (op != function && op->getNumRegions() > 0)
      nested.push_back(op);
    if (auto exit = dyn_cast<ExitOp>(op))
      exits.push_back(exit);
  });
  PatternRewriter rewriter(function.getContext());
  for (Operation *op : nested)
    (void)scfPatterns.matchAndRewrite(op, rewriter); // The target judges it.
  for (ExitOp exit : exits) {
    exit->getBlock()->splitBlock(exit->getNextNode());
    rewriter.setInsertionPoint(exit);
    rewriter.replaceOpWithNewOp<func::ReturnOp>(exit);
  }
  (void)eraseUnreachableBlocks(rewriter, function.getBody());
}

namespace {

struct WordLowering : ConvertOpToLLVMPattern<WordOp> {
  using ConvertOpToLLVMPattern::ConvertOpToLLVMPattern;

  LogicalResult
  matchAndRewrite(WordOp op, OpAdaptor adaptor,
                  ConversionPatternRewriter &rewriter) const final {
    ImplicitLocOpBuilder builder(op.getLoc(), rewriter);
    Type word = builder.getI64Type(), from = adaptor.getValue().getType();
    Type to = getTypeConverter()->convertType(op.getType());
    Value value = adaptor.getValue();
    if (from.isInteger(1))
      value = LLVM::ZExtOp::create(builder, word, value);
    else if (from.isF64())
      value = LLVM::BitcastOp::create(builder, word, value);
    else if (from != word)
      value = LLVM::PtrToIntOp::create(builder, word, value);
    if (!to)
      return failure();
    if (to.isInteger(1))
      value = LLVM::TruncOp::create(builder, to, value);
    else if (to.isF64())
      value = LLVM::BitcastOp::create(builder, to, value);
    else if (to != word)
      value = LLVM::IntToPtrOp::create(builder, to, value);
    rewriter.replaceOp(op, value);
    return success();
  }
};

/// The entry points that the module calls, with their types.
using EntryPoints = llvm::MapVector<StringAttr, LLVM::LLVMFunctionType>;

struct RuntimeLowering : ConvertOpToLLVMPattern<RuntimeOp> {
  RuntimeLowering(const LLVMTypeConverter &converter, EntryPoints &entryPoints,
                  PlaceTable &places)
      : ConvertOpToLLVMPattern(converter), entryPoints(entryPoints),
        places(places) {}

  LogicalResult
  matchAndRewrite(RuntimeOp op, OpAdaptor adaptor,
                  ConversionPatternRewriter &rewriter) const final {
    SmallVector<Value> arguments = {op->getParentRegion()->getArgument(0)};
    llvm::append_range(arguments, adaptor.getArguments());
    if (op->hasAttr(locatedAttrName))
      arguments.push_back(
          LLVM::ConstantOp::create(rewriter, op.getLoc(), rewriter.getI64Type(),
                                   places.indexOf(op.getLoc())));
    Type result =
        op.getResult()
            ? getTypeConverter()->convertType(op.getResult().getType())
            : getVoidType();
    if (!result)
      return failure();
    auto type = LLVM::LLVMFunctionType::get(
        result, llvm::to_vector(ValueRange(arguments).getTypes()));
    StringAttr name = rewriter.getStringAttr("ppl_" + op.getName());
    entryPoints.try_emplace(name, type);
    rewriter.replaceOpWithNewOp<LLVM::CallOp>(op, type, name, arguments);
    return success();
  }

  EntryPoints &entryPoints;
  PlaceTable &places;
};

struct ConvertToLLVMPass : ppl::impl::ConvertToLLVMBase<ConvertToLLVMPass> {
  void flattenFunctions() {
    RewritePatternSet patterns(&getContext());
    populateSCFToControlFlowConversionPatterns(patterns);
    FrozenRewritePatternSet frozen(std::move(patterns));
    PatternApplicator applicator(frozen);
    applicator.applyDefaultCostModel();
    for (auto function : getOperation().getOps<func::FuncOp>())
      flatten(function, applicator);
  }

  LogicalResult convert(EntryPoints &entryPoints, PlaceTable &places) {
    LLVMTypeConverter converter(&getContext());
    converter.addConversion([](Type type) -> std::optional<Type> {
      if (!isa<PPLDialect>(type.getDialect()))
        return std::nullopt;
      if (isa<ChangeType>(type))
        return IntegerType::get(type.getContext(), 64);
      return LLVM::LLVMPointerType::get(type.getContext());
    });
    RewritePatternSet patterns(&getContext());
    patterns.add<WordLowering>(converter);
    patterns.add<RuntimeLowering>(converter, entryPoints, places);
    arith::populateArithToLLVMConversionPatterns(converter, patterns);
    cf::populateControlFlowToLLVMConversionPatterns(converter, patterns);
    populateFuncToLLVMConversionPatterns(converter, patterns);
    ub::populateUBToLLVMConversionPatterns(converter, patterns);
    populateMathToLLVMConversionPatterns(converter, patterns,
                                         /*approximateLog1p=*/false);
    LLVMConversionTarget target(getContext());
    target.addLegalOp<ModuleOp>();
    ConversionConfig config;
    config.allowPatternRollback = false;
    config.foldingMode = DialectConversionFoldingMode::Never;
    return applyFullConversion(getOperation(), target, std::move(patterns),
                               config);
  }

  /// MLIR has no lowering for some of these, and would expand others into forms
  /// that lose all precision near 0.
  void callRuntimeMaths() {
    getOperation().walk([](Operation *op) {
      if (!factsOf(op).callsRuntime)
        return;
      RuntimeBuilder builder(op->getLoc(), op);
      op->getResult(0).replaceAllUsesWith(
          builder.call(op->getName().stripDialect(), op->getOperands(),
                       builder.getF64Type()));
      op->erase();
    });
  }

  void runOnOperation() override {
    ModuleOp module = getOperation();
    callRuntimeMaths();
    flattenFunctions();
    EntryPoints entryPoints;
    PlaceTable places;
    if (failed(convert(entryPoints, places)))
      return signalPassFailure();

    auto builder = OpBuilder::atBlockBegin(module.getBody());
    for (auto function : module.getOps<LLVM::LLVMFuncOp>()) {
      if (!function.isExternal())
        function.setLinkage(LLVM::Linkage::Internal);
      if (function->removeAttr(compactAttrName)) {
        function.setOptimizeNone(true);
        function.setNoInline(true);
      }
    }
    for (auto [name, type] : entryPoints)
      LLVM::LLVMFuncOp::create(builder, module.getLoc(), name, type);
    if (failed(exportModel(module, places)))
      signalPassFailure();
  }
};

} // namespace
