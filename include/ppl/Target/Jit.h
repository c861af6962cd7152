// Loads a model's object code into this process.

#ifndef PPL_TARGET_JIT_H
#define PPL_TARGET_JIT_H

#include "ppl/Runtime/Abi/Abi.h"

#include <memory>
#include <string>

namespace llvm::orc {
class LLJIT;
} // namespace llvm::orc

namespace ppl {

/// The program must export the runtime's symbols.
class JitModel {
public:
  /// Throws `runtime::Error`.
  explicit JitModel(const std::string &object);
  ~JitModel();

  const runtime::CompiledModel &get() const { return *model; }

private:
  std::unique_ptr<llvm::orc::LLJIT> jit;
  const runtime::CompiledModel *model;
};

} // namespace ppl

#endif // PPL_TARGET_JIT_H
