// The variables of one function, or of the top level.

#ifndef PPL_FRONTEND_SCOPE_H
#define PPL_FRONTEND_SCOPE_H

#include "Ast.h"

#include <map>

namespace ppl::frontend {

/// What every scope of a program can see or must know about.
struct Globals {
  explicit Globals(const Program &program);

  std::map<std::string_view, const DataDeclaration *> data;
  /// The first assignment to each variable of the top level.
  std::map<std::string_view, Offset> assignedAtTopLevel;
};

/// Gives each variable a slot as the resolver meets it in the text.
class Scope {
public:
  Scope(Function &function, const Globals &globals);

  bool knows(const Expr &name) { return find(name, /*isRead=*/true); }
  void read(Expr &name);
  void assign(Expr &name);
  /// A loop's variable hides any other of its name until the loop is left.
  void enterLoop(Expr &variable);
  void reenterLoop(const Expr &variable);
  void leaveLoop(const Expr &variable);

private:
  struct Variable {
    Slot slot;
    /// Where a loop declares it.
    std::optional<Offset> loop;
  };

  const Variable *find(const Expr &name, bool isRead);
  CompileError unknownName(const Expr &name) const;
  bool isTopLevel() const { return function.name.empty(); }

  Function &function;
  const Globals &globals;
  /// For each name, the visible variable after those that it hides.
  std::map<std::string_view, std::vector<Variable>> variables;
  std::map<std::string_view, Offset> endedLoops;
};

} // namespace ppl::frontend

#endif // PPL_FRONTEND_SCOPE_H
