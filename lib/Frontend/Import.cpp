// The stages of the front end in order, and its errors as diagnostics.

#include "ppl/Frontend/Import.h"

#include "Generator.h"
#include "Parser.h"
#include "Resolver.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/SourceMgr.h"

using namespace ppl;
using namespace ppl::frontend;

/// The file's stem as a C identifier.
static std::string modelName(llvm::StringRef path) {
  std::string name = llvm::sys::path::stem(path).str();
  if (path == "-" || path.contains("<stdin>") ||
      llvm::none_of(name, llvm::isAlnum))
    return "model";
  for (char &c : name)
    c = llvm::isAlnum(c) ? c : '_';
  return llvm::isDigit(name[0]) ? "model_" + name : name;
}

/// A comment after `//` reads as a division, and fails in one of many ways.
static void noteSlashComment(CompileError &error, llvm::StringRef source) {
  auto isProse = [](char c) { return llvm::isAlpha(c) || c == ' '; };
  llvm::StringRef before = source.take_front(error.place);
  while (!before.empty() && isProse(before.back()))
    before = before.drop_back();
  if (before.consume_back("//"))
    error.notes.push_back({static_cast<Offset>(before.size()),
                           "'//' divides ints; a comment starts with '#'"});
}

static Program analyse(llvm::StringRef source) {
  try {
    Program program = Parser(source).parseProgram();
    resolve(program);
    return program;
  } catch (CompileError &error) {
    noteSlashComment(error, source);
    throw;
  }
}

static mlir::OwningOpRef<mlir::ModuleOp> generate(const Program &program,
                                                  const SourceMap &sourceMap,
                                                  llvm::StringRef name) {
  mlir::Location start = sourceMap.locate(0);
  mlir::OwningOpRef<mlir::ModuleOp> module = mlir::ModuleOp::create(start);
  auto builder = mlir::OpBuilder::atBlockEnd(module->getBody());
  mlir::Block &body =
      ModelOp::create(builder, start, name).getRegion().emplaceBlock();
  Emitter emit(sourceMap, &body);
  Generator(emit).generateProgram(program);
  emit.make<YieldOp>(0);
  eraseLeftovers(body);
  return module;
}

mlir::OwningOpRef<mlir::ModuleOp> ppl::importModel(llvm::SourceMgr &sources,
                                                   mlir::MLIRContext *context) {
  context->loadDialect<PPLDialect>();
  const llvm::MemoryBuffer &buffer =
      *sources.getMemoryBuffer(sources.getMainFileID());
  auto file = mlir::StringAttr::get(context, buffer.getBufferIdentifier());
  llvm::StringRef source = buffer.getBuffer();
  if (source.size() > maxSourceBytes) {
    // Without a place, so that a huge line is not echoed.
    mlir::emitError(mlir::UnknownLoc::get(context))
        << file.getValue() << " has " << source.size()
        << " bytes, but a model may have at most " << maxSourceBytes
        << "; pass large arrays as 'data'";
    return nullptr;
  }

  SourceMap sourceMap(file, source);
  try {
    return generate(analyse(source), sourceMap, modelName(file));
  } catch (const CompileError &error) {
    mlir::InFlightDiagnostic diagnostic =
        mlir::emitError(sourceMap.locate(error.place), error.message);
    for (const CompileError::Note &note : error.notes)
      diagnostic.attachNote(sourceMap.locate(note.place)) << note.message;
    return nullptr;
  }
}
