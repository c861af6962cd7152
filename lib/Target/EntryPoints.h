// The runtime's entry points, which the compiler holds as bitcode.

#ifndef PPL_LIB_TARGET_ENTRYPOINTS_H
#define PPL_LIB_TARGET_ENTRYPOINTS_H

#include "llvm/IR/Module.h"
#include "llvm/Support/Error.h"

namespace ppl {

/// Adds private definitions of the entry points that `module` declares.
llvm::Error linkEntryPoints(llvm::Module &module);

} // namespace ppl

#endif // PPL_LIB_TARGET_ENTRYPOINTS_H
