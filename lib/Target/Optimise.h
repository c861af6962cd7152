// LLVM's passes, as chosen for outlined functions.

#ifndef PPL_LIB_TARGET_OPTIMISE_H
#define PPL_LIB_TARGET_OPTIMISE_H

#include "llvm/IR/Module.h"
#include "llvm/Target/TargetMachine.h"

namespace ppl {

void optimise(llvm::Module &module, llvm::TargetMachine &machine);

} // namespace ppl

#endif // PPL_LIB_TARGET_OPTIMISE_H
