// The built-in functions.

#ifndef PPL_FRONTEND_BUILTINS_H
#define PPL_FRONTEND_BUILTINS_H

#include "Ast.h"

namespace ppl::frontend {

struct BuiltinCall;
struct Operand;

struct Builtin {
  std::string_view name;
  /// As shown in messages.
  std::string_view parameters;
  Operand (*generate)(const BuiltinCall &);
  unsigned minArity = 1;
  unsigned maxArity = minArity;
  /// Whether the first argument is a distribution.
  bool takesDistribution = false;
};

std::span<const Builtin> allBuiltins();

} // namespace ppl::frontend

#endif // PPL_FRONTEND_BUILTINS_H
