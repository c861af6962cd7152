// The module attribute in which passes tell the runtime about their output.

#ifndef PPL_DIALECT_DESCRIPTION_H
#define PPL_DIALECT_DESCRIPTION_H

#include "ppl/Dialect/Dialect.h"
#include "ppl/Runtime/Support/AddressPattern.h"

namespace ppl {

/// A dictionary that lowering writes as JSON. Symbols become indices into the
/// table of functions, and locations indices into the table of places.
inline constexpr llvm::StringLiteral descriptionAttrName = "ppl.description";
/// On a sample, factor or record: its index among the described statements.
inline constexpr llvm::StringLiteral statementAttrName = "ppl.statement";
/// The version of the description and of the functions that it names. A module
/// without one is of version 1.
inline constexpr int64_t descriptionVersion = 3;
/// On a function: its scores and reads call the user's context.
inline constexpr llvm::StringLiteral openAttrName = "ppl.open";

/// On a function: it runs from one statement to the next, on a particle's
/// state.
inline constexpr llvm::StringLiteral resumesAttrName = "ppl.resumes";

/// Null if the entry is missing.
mlir::Attribute getDescribed(mlir::ModuleOp module, llvm::StringRef key);
void describe(mlir::ModuleOp module, llvm::StringRef key,
              mlir::Attribute value);

/// Builds a dictionary of the description.
class Entries {
public:
  explicit Entries(mlir::MLIRContext *context) : builder(context) {}

  Entries &add(llvm::StringRef key, mlir::Attribute value) {
    list.append(key, value);
    return *this;
  }
  Entries &add(llvm::StringRef key, mlir::Location loc) {
    return add(key, mlir::Attribute(mlir::LocationAttr(loc)));
  }
  Entries &addType(llvm::StringRef key, mlir::Type type) {
    return add(key, mlir::TypeAttr::get(type));
  }
  Entries &addInt(llvm::StringRef key, int64_t value) {
    return add(key, builder.getI64IntegerAttr(value));
  }
  Entries &addText(llvm::StringRef key, llvm::StringRef text) {
    return add(key, builder.getStringAttr(text));
  }
  Entries &addList(llvm::StringRef key, llvm::ArrayRef<mlir::Attribute> items) {
    return add(key, builder.getArrayAttr(items));
  }
  Entries &addFlag(llvm::StringRef key, bool isSet) {
    return isSet ? add(key, builder.getUnitAttr()) : *this;
  }
  mlir::Attribute done() { return list.getDictionary(builder.getContext()); }

private:
  mlir::Builder builder;
  mlir::NamedAttrList list;
};

/// Literal text as strings, and each hole as its type.
mlir::Attribute describePattern(mlir::MLIRContext *context,
                                const runtime::AddressPattern &pattern);

inline int64_t statementIndex(mlir::Operation *op) {
  return op->getAttrOfType<mlir::IntegerAttr>(statementAttrName).getInt();
}

/// The module's one model. Emits an error if it has none or several.
mlir::FailureOr<ModelOp> findModel(mlir::ModuleOp module);

} // namespace ppl

#endif // PPL_DIALECT_DESCRIPTION_H
