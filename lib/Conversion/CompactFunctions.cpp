#include "CompactFunctions.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "ppl/Conversion/Passes.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"

#include <map>

using namespace mlir;
using namespace ppl;
using namespace runtime::thresholds;

static size_t sizeOf(func::FuncOp function) {
  size_t size = 0;
  function.walk(
      [&](Operation *op) { size += !op->hasTrait<OpTrait::ConstantLike>(); });
  return size;
}

static bool hasLoop(func::FuncOp function) {
  // Blocks stand in the order of the source, so a jump back is a loop.
  DenseSet<Block *> seen;
  for (Block &block : function.getBody()) {
    seen.insert(&block);
    if (llvm::any_of(block.getSuccessors(),
                     [&](Block *next) { return seen.contains(next); }))
      return true;
  }
  return holdsAny(function, isLoop);
}

static void markCompact(func::FuncOp function) {
  function->setAttr(compactAttrName, UnitAttr::get(function.getContext()));
}

/// The budget is for one flavour, so that its code is the same whichever others
/// are compiled with it.
static void markOversizeSlices(DictionaryAttr flavour, SymbolTable &symbols) {
  auto functionsIn = [&](StringRef key) {
    SmallVector<func::FuncOp> functions;
    if (Attribute entry = flavour.get(key))
      entry.walk([&](FlatSymbolRefAttr name) {
        if (auto function = symbols.lookup<func::FuncOp>(name.getAttr()))
          functions.push_back(function);
      });
    return functions;
  };
  size_t executionSize = 0;
  for (func::FuncOp execution : functionsIn("execute"))
    executionSize += sizeOf(execution);

  std::multimap<size_t, func::FuncOp> oversize;
  for (func::FuncOp slice : functionsIn("slices"))
    if (size_t size = sizeOf(slice); size > executionSize)
      oversize.emplace(size, slice);
  size_t total = 0;
  for (auto [size, slice] : oversize)
    if (total += size; total > mostOptimisedOversizeOps)
      markCompact(slice);
}

void ppl::markCompactFunctions(ModuleOp module, bool isLargeModel) {
  for (auto function : module.getOps<func::FuncOp>())
    if (sizeOf(function) > mostOptimisedOps ||
        (isLargeModel && !hasLoop(function)))
      markCompact(function);

  SymbolTable symbols(module);
  if (auto traces =
          dyn_cast_or_null<DictionaryAttr>(getDescribed(module, "traces")))
    for (NamedAttribute trace : traces)
      if (auto flavour = dyn_cast<DictionaryAttr>(trace.getValue()))
        markOversizeSlices(flavour, symbols);
}
