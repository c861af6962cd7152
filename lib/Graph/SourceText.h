// Reads back from a model's text the names that its IR has lost.

#ifndef PPL_LIB_GRAPH_SOURCETEXT_H
#define PPL_LIB_GRAPH_SOURCETEXT_H

#include "mlir/IR/Location.h"
#include "llvm/Support/SourceMgr.h"

namespace ppl::graph {

/// The line of the op itself, not of a call to its function; 0 if unknown.
int64_t lineOf(mlir::Location loc);

class SourceText {
public:
  explicit SourceText(const llvm::SourceMgr &sources);

  /// The variable that takes the value computed here; empty if there is none.
  std::string variableAt(mlir::Location loc) const;
  /// Such as `for i in 1:n`; empty for a loop that the text does not spell out.
  std::string loopHeaderAt(mlir::Location loc) const;

private:
  struct Token {
    llvm::StringRef text;
    /// How many brackets are around it.
    unsigned depth;
  };

  void tokenise(llvm::StringRef text);
  /// Null for a place in another file.
  const char *pointerTo(mlir::Location loc) const;
  const Token *tokenAt(mlir::Location loc) const;
  llvm::StringRef targetOfStatement(const Token *token) const;

  llvm::StringRef fileName;
  bool isMlir;
  std::vector<llvm::StringRef> lines;
  std::vector<Token> tokens;
};

} // namespace ppl::graph

#endif // PPL_LIB_GRAPH_SOURCETEXT_H
