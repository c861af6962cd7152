#include "ppl/Target/Compilation.h"

#include "ppl/Dialect/Description.h"
#include "ppl/Frontend/Import.h"
#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Target/CodeGen.h"
#include "ppl/Target/Registration.h"
#include "ppl/Transforms/Passes.h"

#include "mlir/Parser/Parser.h"

using namespace mlir;
using namespace ppl;

static bool isDialect(StringRef fileName) { return fileName.ends_with(".mlir"); }

Compilation::Compilation(const std::string &path)
    : Compilation(runtime::readTextFile(
                      path, maxSourceBytes * (isDialect(path) ? 16 : 4)),
                  runtime::displayName(path)) {}

Compilation::Compilation(const std::string &text, const std::string &fileName)
    : context(MLIRContext::Threading::DISABLED) {
  DialectRegistry registry;
  registerDialects(registry);
  context.appendDialectRegistry(registry);
  context.printOpOnDiagnostic(false);
  context.getDiagEngine().registerHandler(
      [this](Diagnostic &diagnostic) { record(diagnostic); });
  sources.AddNewSourceBuffer(llvm::MemoryBuffer::getMemBufferCopy(text, fileName),
                             SMLoc());
  if (isDialect(fileName))
    parseDialect();
  else
    module = importModel(sources, &context);
  check(success(bool(module)));
}

/// MLIR's parser recurses, with no limit of its own.
static void checkNesting(StringRef text, StringRef fileName) {
  constexpr int deepest = 500;
  int depth = 0;
  int64_t line = 1;
  bool isInString = false, isInComment = false;
  for (size_t i = 0; i < text.size(); ++i) {
    char c = text[i];
    if (c == '\n') {
      ++line;
      isInString = isInComment = false;
    } else if (isInComment || (isInString && c != '"')) {
      i += isInString && c == '\\';
    } else if (c == '"') {
      isInString = !isInString;
    } else if (text.substr(i, 2) == "//") {
      isInComment = true;
    } else if (StringRef(")]}>").contains(c) && text.substr(i - 1, 2) != "->") {
      depth = std::max(depth - 1, 0);
    } else if (StringRef("([{<").contains(c) && ++depth > deepest) {
      throw runtime::Error({fileName.str(), line},
                           "brackets nest more than " + std::to_string(deepest) +
                               " deep");
    }
  }
}

/// Only the model counts: what earlier passes outlined is made again.
void Compilation::parseDialect() {
  const llvm::MemoryBuffer &buffer =
      *sources.getMemoryBuffer(sources.getMainFileID());
  checkNesting(buffer.getBuffer(), buffer.getBufferIdentifier());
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

void Compilation::record(Diagnostic &diagnostic) {
  if (firstError || diagnostic.getSeverity() != DiagnosticSeverity::Error)
    return;
  firstError = {placeOf(diagnostic.getLocation()), diagnostic.str()};
  for (auto call = dyn_cast<CallSiteLoc>(diagnostic.getLocation()); call;
       call = dyn_cast<CallSiteLoc>(call.getCaller()))
    firstError->notes.push_back({placeOf(call.getCaller()), "called from here"});
  for (Diagnostic &note : diagnostic.getNotes())
    firstError->notes.push_back({placeOf(note.getLocation()), note.str()});
}

void Compilation::check(LogicalResult result) {
  if (failed(result))
    throw runtime::Error(
        firstError.value_or(runtime::Diagnostic{{}, "the compiler failed"}));
}

ModelOp Compilation::factorise() {
  PassManager passes(&context);
  passes.addPass(createFactorise());
  check(passes.run(*module));
  return *findModel(*module);
}

std::string Compilation::compile(const LoweringOptions &options, StringRef cpu) {
  PassManager passes(&context);
  buildLoweringPipeline(passes, options);
  check(passes.run(*module));
  FailureOr<std::string> object = generateCode(*module, cpu, OutputKind::Object);
  check(object);
  return *object;
}
