#include "ppl/Target/Compilation.h"

#include "ppl/Analysis/NewRows.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Frontend/Import.h"
#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Target/CodeGen.h"
#include "ppl/Target/Registration.h"
#include "ppl/Transforms/Passes.h"

#include "mlir/Parser/Parser.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace ppl;

static bool isDialect(StringRef fileName) {
  return fileName.ends_with(".mlir");
}

Compilation::Compilation(const std::string &path)
    : Compilation(runtime::readTextFile(path, maxSourceBytes *
                                                  (isDialect(path) ? 16 : 4)),
                  runtime::displayName(path)) {}

Compilation::Compilation(const std::string &text, const std::string &fileName)
    : context(MLIRContext::Threading::DISABLED) {
  DialectRegistry registry;
  registerDialects(registry);
  context.appendDialectRegistry(registry);
  context.printOpOnDiagnostic(false);
  context.getDiagEngine().registerHandler(
      [this](Diagnostic &diagnostic) { record(diagnostic); });
  sources.AddNewSourceBuffer(
      llvm::MemoryBuffer::getMemBufferCopy(text, fileName), SMLoc());
  if (isDialect(fileName))
    parseDialect();
  else
    module = importModel(sources, &context);
  check(success(bool(module)));
}

Compilation Compilation::again() const {
  const llvm::MemoryBuffer &buffer =
      *sources.getMemoryBuffer(sources.getMainFileID());
  return {buffer.getBuffer().str(), buffer.getBufferIdentifier().str()};
}

namespace {
/// MLIR parses and walks by recursion, with no limit of its own. What nests is
/// brackets, aliases that use other aliases, and affine expressions.
class NestingCheck {
public:
  NestingCheck(StringRef text, StringRef fileName)
      : rest(text), place{fileName.str(), 1} {}

  void run() {
    while (!rest.empty()) {
      char c = rest.front();
      if (rest.starts_with("//"))
        rest = rest.substr(rest.find_first_of("\r\n"));
      else if (rest.consume_front("\""))
        skipString();
      else if (isInName(c) || StringRef("#!%@^").contains(c))
        takeName();
      else if (!rest.consume_front("->"))
        takeMark();
    }
  }

private:
  static bool isInName(char c) {
    return llvm::isAlnum(c) || StringRef("_$.").contains(c);
  }

  void skipString() {
    while (!rest.empty() && rest.front() != '\n' && !rest.consume_front("\""))
      rest = rest.substr(rest.front() == '\\' ? 2 : 1);
  }

  void takeName() {
    StringRef name = rest.take_front(rest.find_if_not(isInName, 1));
    rest = rest.substr(name.size());
    if (name == "affine_map" || name == "affine_set")
      throw runtime::Error(place, name.str() + " is not supported in a model");
    if (depth == 0 && rest.ltrim().starts_with("=")) {
      endAlias();
      alias = name;
    } else {
      reach(depth + aliasDepths.lookup(name));
    }
  }

  void takeMark() {
    char c = rest.front();
    rest = rest.drop_front();
    place.line += c == '\n';
    if (StringRef("([{<").contains(c))
      reach(++depth);
    else if (StringRef(")]}>").contains(c) && depth > 0 && --depth == 0)
      endAlias();
  }

  void reach(int level) {
    constexpr int limit = 500;
    deepest = std::max(deepest, level);
    if (level > limit)
      throw runtime::Error(place, "brackets and aliases nest more than " +
                                      std::to_string(limit) + " deep");
  }

  void endAlias() {
    if (!alias.empty())
      aliasDepths[alias] = deepest;
    alias = {};
    deepest = 0;
  }

  StringRef rest;
  runtime::Place place;
  int depth = 0;
  /// The alias that is being defined, and the depth that it has reached.
  StringRef alias;
  int deepest = 0;
  llvm::StringMap<int> aliasDepths;
};
} // namespace

/// Only the model counts: what earlier passes outlined is made again.
void Compilation::parseDialect() {
  const llvm::MemoryBuffer &buffer =
      *sources.getMemoryBuffer(sources.getMainFileID());
  NestingCheck(buffer.getBuffer(), buffer.getBufferIdentifier()).run();
  module = parseSourceFile<ModuleOp>(sources, &context);
  check(success(bool(module)));
  check(findModel(*module));
  for (Operation &op : llvm::make_early_inc_range(*module->getBody()))
    if (!isa<ModelOp>(op)) {
      op.dropAllUses();
      op.erase();
    }
  (*module)->setDiscardableAttrs(ArrayRef<NamedAttribute>());
}

runtime::Place Compilation::placeOf(Location loc) {
  auto found = loc->findInstanceOf<FileLineColRange>();
  if (!found)
    return {};
  runtime::Place place{found.getFilename().str(), found.getStartLine(),
                       found.getStartColumn()};
  unsigned main = sources.getMainFileID();
  const llvm::MemoryBuffer &buffer = *sources.getMemoryBuffer(main);
  if (place.file != buffer.getBufferIdentifier() || place.line == 0)
    return place;
  if (const char *start =
          sources.FindLocForLineAndColumn(main, place.line, 1).getPointer())
    place.sourceLine =
        StringRef(start, buffer.getBufferEnd() - start).split('\n').first;
  return place;
}

runtime::Diagnostic Compilation::diagnose(Location loc, std::string message) {
  runtime::Diagnostic diagnostic{placeOf(loc), std::move(message)};
  for (auto call = dyn_cast<CallSiteLoc>(loc); call;
       call = dyn_cast<CallSiteLoc>(call.getCaller()))
    diagnostic.notes.push_back({placeOf(call.getCaller()), "called from here"});
  return diagnostic;
}

void Compilation::record(Diagnostic &diagnostic) {
  if (firstError || diagnostic.getSeverity() != DiagnosticSeverity::Error)
    return;
  firstError = diagnose(diagnostic.getLocation(), diagnostic.str());
  for (Diagnostic &note : diagnostic.getNotes())
    firstError->notes.push_back({placeOf(note.getLocation()), note.str()});
}

void Compilation::check(LogicalResult result) {
  if (failed(result))
    throw runtime::Error(
        firstError.value_or(runtime::Diagnostic{{}, "the compiler failed"}));
}

std::map<std::string, runtime::ValueType> Compilation::dataTypes() {
  std::map<std::string, runtime::ValueType> types;
  module->walk([&](DataOp input) {
    runtime::ValueType type = toValueType(input.getType());
    type.isOptional = input.getOptional();
    types.try_emplace(input.getName().str(), type);
  });
  return types;
}

std::vector<runtime::Diagnostic> Compilation::warningsForNewRows() {
  std::vector<runtime::Diagnostic> warnings;
  DenseSet<Location> seen;
  auto warn = [&](const SetVector<Operation *> &ops, const char *message,
                  const char *advice) {
    for (Operation *op : ops)
      if (seen.insert(op->getLoc()).second)
        warnings.emplace_back(diagnose(op->getLoc(), message))
            .notes.push_back({{}, advice});
  };
  FailureOr<ModelOp> model = findModel(*module);
  check(model);
  warn(latentsNumberedByUnique(*model),
       "this latent is numbered through 'unique', so if new rows have other "
       "groups, or the same in another order, they get the wrong values",
       "address each group by its name, as in: "
       "[sample(\"level[\" + g + \"]\", ...) for g in unique(group)]");
  warn(summariesOfData(*model),
       "this is computed from all the rows, so for new rows it is not the "
       "number that the fit used",
       "to centre or scale a predictor, give the fit's numbers as data");
  return warnings;
}

ModelOp Compilation::factorise(ArrayRef<std::string> observed) {
  PassManager passes(&context);
  passes.addPass(createFactorise({llvm::to_vector(observed)}));
  check(passes.run(*module));
  return *findModel(*module);
}

std::string Compilation::compile(const LoweringOptions &options,
                                 StringRef cpu) {
  PassManager passes(&context);
  buildLoweringPipeline(passes, options);
  check(passes.run(*module));
  FailureOr<std::string> object =
      generateCode(*module, cpu, OutputKind::Object);
  check(object);
  return *object;
}
