// The checks and annotations that need no types.

#ifndef PPL_FRONTEND_RESOLVER_H
#define PPL_FRONTEND_RESOLVER_H

#include "Ast.h"

namespace ppl::frontend {

/// Binds each name and call, numbers the factors, and finds what each
/// expression and block may do. It sees each function once, called or not.
void resolve(Program &program);

} // namespace ppl::frontend

#endif // PPL_FRONTEND_RESOLVER_H
