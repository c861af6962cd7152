// Rewrites `return`, `break` and `continue` as assignments and branches.

#ifndef PPL_LIB_FRONTEND_EXITS_H
#define PPL_LIB_FRONTEND_EXITS_H

#include "Ast.h"

namespace ppl::frontend {

/// Sets the function's `results`, and leaves no exit in its body.
void lowerExits(Function &function);

} // namespace ppl::frontend

#endif // PPL_LIB_FRONTEND_EXITS_H
