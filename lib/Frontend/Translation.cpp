// `ppl-translate --import-ppl`.

#include "ppl/Dialect/Dialect.h"
#include "ppl/Frontend/Import.h"
#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Runtime/Support/Error.h"

#include "mlir/Tools/mlir-translate/Translation.h"
#include "llvm/Support/SourceMgr.h"

/// Makes the decoded text the main buffer, so that carets point into it.
static mlir::LogicalResult decodeMainBuffer(llvm::SourceMgr &sources,
                                            mlir::MLIRContext *context) {
  const llvm::MemoryBuffer &buffer =
      *sources.getMemoryBuffer(sources.getMainFileID());
  std::string name = buffer.getBufferIdentifier().str();
  // No encoding shrinks to less than a quarter, so the importer refuses it.
  if (buffer.getBufferSize() > 4 * ppl::maxSourceBytes)
    return mlir::success();
  std::string text;
  try {
    text = ppl::runtime::decodeText(buffer.getBuffer().str(), name);
  } catch (const ppl::runtime::Error &error) {
    const ppl::runtime::Place &place = error.diagnostic.place;
    return mlir::emitError(mlir::UnknownLoc::get(context))
           << (place.file.empty() ? "" : place.file + ": ") << error.what();
  }
  if (text == buffer.getBuffer())
    return mlir::success();

  llvm::SourceMgr decoded;
  decoded.AddNewSourceBuffer(llvm::MemoryBuffer::getMemBufferCopy(text, name),
                             llvm::SMLoc());
  // The diagnostic verifier points into the old buffer, which must live on.
  decoded.takeSourceBuffersFrom(sources);
  sources.takeSourceBuffersFrom(decoded);
  return mlir::success();
}

/// LLVM's own printer draws no caret under a line that is not ASCII.
static void printWithCaret(const llvm::SMDiagnostic &diagnostic, void *) {
  ppl::runtime::Place place;
  if (diagnostic.getLineNo() > 0)
    place = {diagnostic.getFilename().str(), diagnostic.getLineNo(),
             diagnostic.getColumnNo() + 1, diagnostic.getLineContents().str()};
  bool isNote = diagnostic.getKind() == llvm::SourceMgr::DK_Note;
  llvm::errs() << ppl::runtime::Diagnostic{place, diagnostic.getMessage().str()}
                      .render(isNote ? "note" : "error");
}

void ppl::registerImportTranslation() {
  static mlir::TranslateToMLIRRegistration registration(
      "import-ppl", "Import a model",
      [](llvm::SourceMgr &sources,
         mlir::MLIRContext *context) -> mlir::OwningOpRef<mlir::Operation *> {
        sources.setDiagHandler(printWithCaret);
        if (mlir::failed(decodeMainBuffer(sources, context)))
          return nullptr;
        return importModel(sources, context);
      },
      [](mlir::DialectRegistry &registry) { registry.insert<PPLDialect>(); });
}
