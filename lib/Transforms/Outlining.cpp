#include "Outlining.h"

#include "FuseLinks.h"
#include "Simplify.h"
#include "ppl/Analysis/Addresses.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Analysis/Structure.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;
using namespace ppl;

/// A `while` loop is likelier to be at fault than a counted one inside it.
static Location loopToBlame(Operation *op) {
  if (auto loop = op->getParentOfType<LoopOp>())
    return loop.getLoc();
  Operation *loop = enclosingLoop(op);
  return (loop ? loop : op)->getLoc();
}

static Attribute describeStatement(Operation *op) {
  MLIRContext *context = op->getContext();
  auto sample = dyn_cast<SampleOp>(op);
  auto record = dyn_cast<RecordOp>(op);
  Entries entries(context);
  entries.add("place", op->getLoc()).add("loop", loopToBlame(op));
  entries.addText("kind", record         ? "record"
                          : isLatent(op) ? "latent"
                          : sample       ? "observed"
                                         : "factor");
  entries.addInt("factor", record ? 0 : factorNumber(op));
  entries.add("depends_on", record ? DenseI64ArrayAttr::get(context, {})
                                   : op->getAttr(dependsOnAttrName));
  entries.addType("type", sample ? sample.getType()
                                 : op->getOperands().back().getType());
  runtime::AddressPattern address;
  if (sample || record)
    address = addressFormOf(op->getOperand(0)).pattern;
  entries.add("address", describePattern(context, address));
  entries.addFlag("keyed", op->hasAttr(keyedAttrName))
      .addFlag("predictive", isPredictive(op))
      .addFlag("aligned", op->hasAttr(alignedAttrName));
  if (sample)
    entries.add("distribution", sample.getDistributionAttr());
  if (sample && sample.getProposal())
    entries.add("proposal", sample.getProposalAttr());
  return entries.done();
}

/// Before normalising, so that unused data and dead factors still count.
static LogicalResult describeAsWritten(ModuleOp module, ModelOp model) {
  Builder builder(module.getContext());
  llvm::MapVector<StringAttr, Attribute> data;
  int64_t factorCount = 0;
  WalkResult walk = model.walk([&](Operation *op) -> WalkResult {
    if (auto input = dyn_cast<DataOp>(op))
      data.try_emplace(input.getNameAttr(),
                       Entries(module.getContext())
                           .add("name", input.getNameAttr())
                           .addType("type", input.getType())
                           .add("place", input.getLoc())
                           .done());
    if (!isFactor(op))
      return WalkResult::advance();
    if (!op->getAttrOfType<IntegerAttr>(factorAttrName) ||
        !op->getAttrOfType<DenseI64ArrayAttr>(dependsOnAttrName))
      return op->emitOpError("has no dependencies; run --ppl-factorise first");
    factorCount = std::max(factorCount, factorNumber(op));
    return WalkResult::advance();
  });
  if (walk.wasInterrupted())
    return failure();
  describe(module, "name", model.getSymNameAttr());
  describe(module, "factors", builder.getI64IntegerAttr(factorCount));
  describe(
      module, "data",
      builder.getArrayAttr(llvm::to_vector(llvm::make_second_range(data))));
  return success();
}

/// A module that was prepared before may have been edited since.
static LogicalResult checkStillDescribed(ModelOp model, ArrayAttr statements) {
  size_t count = 0;
  WalkResult walk = model.walk([&](Operation *op) {
    if (!isa<SampleOp, FactorOp, RecordOp>(op))
      return WalkResult::advance();
    auto index = op->getAttrOfType<IntegerAttr>(statementAttrName);
    bool isDescribed =
        index && index.getValue() == count++ &&
        (isa<RecordOp>(op) ||
         op->getAttrOfType<DenseI64ArrayAttr>(dependsOnAttrName));
    return isDescribed ? WalkResult::advance() : WalkResult::interrupt();
  });
  if (walk.wasInterrupted() || count != statements.size())
    return model.emitOpError("does not match the module's 'ppl.description'");
  return success();
}

FailureOr<ModelOp> ppl::prepareModel(ModuleOp module) {
  FailureOr<ModelOp> model = findModel(module);
  if (failed(model))
    return failure();
  if (auto known =
          dyn_cast_or_null<ArrayAttr>(getDescribed(module, "statements")))
    return succeeded(checkStillDescribed(*model, known)) ? model
                                                         : FailureOr<ModelOp>();
  if (failed(describeAsWritten(module, *model)))
    return failure();

  normalise(*model);
  fuseLinks(*model);
  normalise(*model);
  Builder builder(module.getContext());
  SmallVector<Operation *> statements;
  model->walk([&](Operation *op) {
    if (!isa<SampleOp, FactorOp, RecordOp>(op))
      return;
    op->setAttr(statementAttrName,
                builder.getI64IntegerAttr(statements.size()));
    statements.push_back(op);
  });
  OwningOpRef<ModelOp> copy = conditioned(*model);
  for (Operation *op : findKeyedStatements(*copy))
    statements[statementIndex(op)]->setAttr(keyedAttrName,
                                            builder.getUnitAttr());
  describe(
      module, "statements",
      builder.getArrayAttr(llvm::map_to_vector(statements, describeStatement)));
  return model;
}

DenseSet<Operation *> ppl::keyedStatementsOf(ModelOp model) {
  DenseSet<Operation *> keyed;
  model.walk([&](SampleOp sample) {
    if (sample->hasAttr(keyedAttrName))
      keyed.insert(sample);
  });
  return keyed;
}

OwningOpRef<func::FuncOp>
ppl::createFunction(ModelOp model, const Twine &suffix, TypeRange arguments) {
  OpBuilder builder(model.getContext());
  SmallVector<Type> types = {builder.getType<ContextType>()};
  llvm::append_range(types, arguments);
  auto function = func::FuncOp::create(
      builder, model.getLoc(), (model.getSymName() + "." + suffix).str(),
      builder.getFunctionType(types, {}));
  builder.setInsertionPointToEnd(function.addEntryBlock());
  func::ReturnOp::create(builder, model.getLoc());
  return function;
}

OwningOpRef<func::FuncOp> ppl::copyIntoFunction(ModelOp model,
                                                const Twine &suffix) {
  OwningOpRef<func::FuncOp> function = createFunction(model, suffix, {});
  auto builder = OpBuilder::atBlockTerminator(&function->front());
  IRMapping mapping;
  for (Operation &op : model.getBody()->without_terminator())
    builder.clone(op, mapping);
  return function;
}

Attribute ppl::addFunction(ModuleOp module,
                           OwningOpRef<func::FuncOp> function) {
  Attribute symbol = SymbolRefAttr::get(function->getSymNameAttr());
  module.push_back(function.release());
  return symbol;
}
