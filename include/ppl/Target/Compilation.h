// One model on its way from a file to native code.

#ifndef PPL_TARGET_COMPILATION_H
#define PPL_TARGET_COMPILATION_H

#include "ppl/Dialect/Dialect.h"
#include "ppl/Runtime/Support/Error.h"
#include "ppl/Target/Pipelines.h"

#include "llvm/Support/SourceMgr.h"

#include <map>

namespace ppl {

/// Every fault is thrown as a `runtime::Error`.
class Compilation {
public:
  /// A name that ends in `.mlir` is the dialect, and any other the language.
  explicit Compilation(const std::string &path);
  Compilation(const std::string &text, const std::string &fileName);

  /// A fresh start from the same text, which may have come through a pipe.
  Compilation again() const;

  /// These two describe the model as it is written, so ask before compiling.
  std::map<std::string, runtime::ValueType> dataTypes();
  /// About what would mean something else for new rows of data.
  std::vector<runtime::Diagnostic> warningsForNewRows();

  /// `observed` are the addresses that a run will observe.
  ModelOp factorise(llvm::ArrayRef<std::string> observed = {});
  /// Gives the bytes of an object file, and uses up the model.
  std::string compile(const LoweringOptions &options, llvm::StringRef cpu);

  const llvm::SourceMgr &getSources() const { return sources; }

private:
  void parseDialect();
  void record(mlir::Diagnostic &diagnostic);
  runtime::Place placeOf(mlir::Location loc);
  /// With a note for each call that leads to the place.
  runtime::Diagnostic diagnose(mlir::Location loc, std::string message);
  void check(mlir::LogicalResult result);

  llvm::SourceMgr sources;
  mlir::MLIRContext context;
  mlir::OwningOpRef<mlir::ModuleOp> module;
  std::optional<runtime::Diagnostic> firstError;
};

} // namespace ppl

#endif // PPL_TARGET_COMPILATION_H
