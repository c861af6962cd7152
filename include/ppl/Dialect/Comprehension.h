// Recognises loops that build an array one element a pass.

#ifndef PPL_DIALECT_COMPREHENSION_H
#define PPL_DIALECT_COMPREHENSION_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// The append, if this carried array gains one element a pass and is otherwise
/// not looked at, as in a comprehension.
AppendOp appendOfEachPass(mlir::BlockArgument carried);

bool isEmptyArray(mlir::Value value);

} // namespace ppl

#endif // PPL_DIALECT_COMPREHENSION_H
