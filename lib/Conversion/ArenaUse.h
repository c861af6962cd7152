// How loops use the arena that holds temporary arrays.

#ifndef PPL_LIB_CONVERSION_ARENAUSE_H
#define PPL_LIB_CONVERSION_ARENAUSE_H

#include "ppl/Dialect/Dialect.h"

namespace ppl {

/// Gives each comprehension its whole array at once, which lets it vectorise,
/// and makes each loop that allocates give back its garbage.
void planArenaUse(mlir::Operation *function);

} // namespace ppl

#endif // PPL_LIB_CONVERSION_ARENAUSE_H
