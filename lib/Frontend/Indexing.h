// Reads elements, parts and columns of arrays.

#ifndef PPL_LIB_FRONTEND_INDEXING_H
#define PPL_LIB_FRONTEND_INDEXING_H

#include "Generator.h"

namespace ppl::frontend {

Operand generateIndex(Generator &generator, const Expr &expr);

/// The type that operand `position` of an index expression selects.
Type elementType(const Expr &expr, size_t position, Type array);

} // namespace ppl::frontend

#endif // PPL_LIB_FRONTEND_INDEXING_H
