#include "Outlining.h"

#include "../Factorise.h"
#include "../Simplify/Simplify.h"
#include "Exits.h"
#include "Normalise.h"
#include "ppl/Analysis/Addresses.h"
#include "ppl/Analysis/Provenance.h"
#include "ppl/Analysis/Roles.h"
#include "ppl/Dialect/CodeBuilder.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Dialect/Walks.h"
#include "ppl/Transforms/Stages.h"

#include "mlir/IR/IRMapping.h"

using namespace mlir;
using namespace ppl;
using Values = CodeBuilder::Values;

/// A `while` loop is likelier to be at fault than a counted one inside it.
static Location loopToBlame(Operation *op) {
  if (auto loop = op->getParentOfType<LoopOp>())
    return loop.getLoc();
  Operation *loop = enclosingLoop(op);
  return (loop ? loop : op)->getLoc();
}

/// Whether the observed value is made of data, constants and loop indices.
static bool observesData(SampleOp sample) {
  return sample.getObserved() &&
         llvm::none_of(sourcesOf(sample.getObserved()), [](Value source) {
           auto argument = dyn_cast<BlockArgument>(source);
           if (!argument)
             return isa<SampleOp, ppl::CallOp>(source.getDefiningOp());
           return argument.getArgNumber() != 0 ||
                  !isa<ForOp>(argument.getOwner()->getParentOp());
         });
}

Attribute ppl::describeStatement(Operation *op) {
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
      .addFlag("aligned", op->hasAttr(alignedAttrName))
      .addFlag("repeated", enclosingLoop(op) != nullptr)
      .addFlag("may_need_particles", mayNeedParticles(op))
      .addFlag("thresholded", op->hasAttr(thresholdedAttrName))
      .addFlag("observes_data", sample && observesData(sample))
      .addFlag("may_round", op->hasAttr(mayRoundAttrName));
  if (auto failure = op->getAttrOfType<StringAttr>(failureAttrName))
    entries.add("failure", failure);
  if (sample)
    entries.add("distribution", sample.getDistributionAttr());
  if (sample && sample.getProposal())
    entries.add("proposal", sample.getProposalAttr());
  return entries.done();
}

FailureOr<ModelOp> ppl::describeAsWritten(ModuleOp module) {
  FailureOr<ModelOp> found = findModel(module);
  if (failed(found) || failed(upgradeDescription(module)) ||
      failed(numberFactors(*found)))
    return failure();
  ModelOp model = *found;
  if (getDescribed(module, "data"))
    return model;

  Builder builder(module.getContext());
  llvm::MapVector<StringAttr, Attribute> data;
  int64_t factorCount = 0, writtenCount = 0;
  model.walk([&](Operation *op) {
    if (auto input = dyn_cast<DataOp>(op))
      data.try_emplace(input.getNameAttr(),
                       Entries(module.getContext())
                           .add("name", input.getNameAttr())
                           .addType("type", input.getType())
                           .addFlag("optional", input.getOptional())
                           .add("place", input.getLoc())
                           .done());
    if (isFactor(op))
      factorCount = std::max(factorCount, factorNumber(op));
    if (isFactor(op) && !op->hasAttr(failureAttrName))
      writtenCount = std::max(writtenCount, factorNumber(op));
  });
  describe(module, "version", builder.getI64IntegerAttr(descriptionVersion));
  describe(module, "name", model.getSymNameAttr());
  describe(module, "factors", builder.getI64IntegerAttr(factorCount));
  if (writtenCount != factorCount)
    describe(module, "written_factors",
             builder.getI64IntegerAttr(writtenCount));
  describe(
      module, "data",
      builder.getArrayAttr(llvm::to_vector(llvm::make_second_range(data))));
  return model;
}

static LogicalResult checkFactorised(ModelOp model) {
  WalkResult walk = model.walk([](Operation *op) -> WalkResult {
    if (isFactor(op) &&
        !op->getAttrOfType<DenseI64ArrayAttr>(dependsOnAttrName))
      return op->emitOpError("has no dependencies; run --ppl-factorise first");
    return WalkResult::advance();
  });
  return failure(walk.wasInterrupted());
}

/// The function copies what its region uses from outside, back to the data or
/// to other set-up functions.
static FailureOr<Attribute> outlineSetup(ModuleOp module, SetupOp setup) {
  OwningOpRef<func::FuncOp> function =
      createFunction(setup->getParentOfType<ModelOp>(),
                     "setup." + Twine(setup.getFirst()), {});
  CodeBuilder builder(setup.getLoc(), &function->front().back());
  IRMapping mapping;
  Values pending = inputsOf(setup);
  while (!pending.empty()) {
    Value value = pending.back();
    Operation *op = value.getDefiningOp();
    if (!op || holdsAny(op, isStatement))
      return setup.emitOpError("uses a value that does not follow from data");
    size_t size = pending.size();
    if (auto earlier = dyn_cast<SetupOp>(op);
        earlier && !mapping.contains(value))
      mapping.map(value, builder.make<SetupValueOp>(
                             value.getType(),
                             earlier.getFirst() +
                                 cast<OpResult>(value).getResultNumber()));
    if (!mapping.contains(value))
      for (Value input : inputsOf(op))
        if (!mapping.contains(input))
          pending.push_back(input);
    if (pending.size() > size)
      continue;
    if (!mapping.contains(pending.pop_back_val()))
      builder.clone(*op, mapping);
  }

  Block &body = *setup.getBody();
  if (llvm::any_of(body,
                   [](Operation &op) { return holdsAny(&op, isStatement); }))
    return setup.emitOpError("holds a statement");
  for (Operation &op : body.without_terminator())
    builder.clone(op, mapping);
  for (auto [index, value] : llvm::enumerate(body.back().getOperands()))
    builder.make<ProvideOp>(setup.getFirst() + index, mapping.lookup(value));
  replaceSetups(*function);
  makeExitsExplicit(*function);
  return addFunction(module, std::move(function));
}

/// Describes, for each value in turn, its function and its type.
static LogicalResult outlineSetups(ModuleOp module, ModelOp model) {
  SmallVector<SetupOp> setups;
  int64_t count = 0;
  model.walk([&](SetupOp setup) {
    setup.setFirst(std::exchange(count, count + setup.getNumResults()));
    setups.push_back(setup);
  });
  SmallVector<Attribute> described;
  for (SetupOp setup : setups) {
    FailureOr<Attribute> function = outlineSetup(module, setup);
    if (failed(function))
      return failure();
    for (Type type : setup.getResultTypes())
      described.push_back(Entries(module.getContext())
                              .add("function", *function)
                              .addType("type", type)
                              .done());
  }
  describe(module, "setup", ArrayAttr::get(module.getContext(), described));
  return success();
}

LogicalResult ppl::checkStillDescribed(ModelOp model, ArrayAttr statements) {
  size_t count = 0;
  WalkResult walk = model.walk([&](Operation *op) {
    if (!isStatement(op))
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
  FailureOr<ModelOp> model = describeAsWritten(module);
  if (failed(model))
    return failure();
  if (auto known =
          dyn_cast_or_null<ArrayAttr>(getDescribed(module, "statements")))
    return succeeded(checkStillDescribed(*model, known)) ? model
                                                         : FailureOr<ModelOp>();
  if (failed(checkFactorised(*model)))
    return failure();
  simplifyModel(*model);
  if (failed(outlineSetups(module, *model)))
    return failure();
  Builder builder(module.getContext());
  SmallVector<Operation *> statements;
  model->walk([&](Operation *op) {
    if (!isStatement(op))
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
ppl::createFunction(ModelOp model, const Twine &suffix,
                    ArrayRef<std::pair<StringRef, Type>> arguments) {
  OpBuilder builder(model.getContext());
  SmallVector<Type> types = {builder.getType<ContextType>()};
  llvm::append_range(types, llvm::make_second_range(arguments));
  auto function = func::FuncOp::create(
      builder, model.getLoc(), (model.getSymName() + "." + suffix).str(),
      builder.getFunctionType(types, {}));
  builder.setInsertionPointToEnd(function.addEntryBlock());
  func::ReturnOp::create(builder, model.getLoc());
  for (BlockArgument argument : function.getArguments()) {
    unsigned number = argument.getArgNumber();
    argument.setLoc(NameLoc::get(builder.getStringAttr(
        number == 0 ? "context" : arguments[number - 1].first)));
  }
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
