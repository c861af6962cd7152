// Pieces of the assembly format that several ops share.

#ifndef PPL_LIB_DIALECT_SYNTAX_H
#define PPL_LIB_DIALECT_SYNTAX_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// `Normal(%mu, %sigma)`; the types come from the distribution's signature.
mlir::ParseResult parseDistribution(
    mlir::OpAsmParser &parser, mlir::StringAttr &id,
    llvm::SmallVectorImpl<mlir::OpAsmParser::UnresolvedOperand> &parameters,
    llvm::SmallVectorImpl<mlir::Type> &types);
void printDistribution(mlir::OpAsmPrinter &printer, mlir::Operation *op,
                       mlir::StringAttr id, mlir::OperandRange parameters,
                       mlir::TypeRange types);

/// A string or a list, without the type that a bare attribute would swallow.
mlir::ParseResult parseLiteral(mlir::OpAsmParser &parser,
                               mlir::Attribute &value);
void printLiteral(mlir::OpAsmPrinter &printer, mlir::Operation *op,
                  mlir::Attribute value);

/// A slot's name as a string, or its column as a bare int.
mlir::ParseResult parseColumn(mlir::OpAsmParser &parser,
                              mlir::Attribute &column);
void printColumn(mlir::OpAsmPrinter &printer, mlir::Operation *op,
                 mlir::Attribute column);

} // namespace ppl

#endif // PPL_LIB_DIALECT_SYNTAX_H
