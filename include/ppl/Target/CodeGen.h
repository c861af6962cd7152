// From the LLVM dialect to native code.

#ifndef PPL_TARGET_CODEGEN_H
#define PPL_TARGET_CODEGEN_H

#include "mlir/IR/BuiltinOps.h"

namespace ppl {

inline constexpr llvm::StringLiteral hostCpu = "native";

enum class OutputKind { LlvmIr, Object };

/// Links in the runtime's entry points, optimises, and gives the bytes of the
/// output. Fails after emitting a diagnostic.
mlir::FailureOr<std::string> generateCode(mlir::ModuleOp lowered,
                                          llvm::StringRef cpu, OutputKind kind);

} // namespace ppl

#endif // PPL_TARGET_CODEGEN_H
