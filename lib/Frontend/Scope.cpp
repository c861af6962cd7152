#include "Scope.h"

#include "Callees.h"
#include "Hints.h"

namespace ppl::frontend {

static void collectAssignments(const std::vector<Statement> &block,
                               std::map<std::string_view, Offset> &places) {
  for (const Statement &statement : block) {
    if (statement.kind == Statement::Kind::Assign) {
      const Expr &variable = assignedVariable(statement.operands[0]);
      places.emplace(variable.text, variable.place);
    }
    collectAssignments(statement.body, places);
    collectAssignments(statement.elseBody, places);
  }
}

Globals::Globals(const Program &program) {
  for (const DataDeclaration &declaration : program.data) {
    auto [first, isNew] = data.emplace(declaration.name, &declaration);
    if (!isNew)
      throw CompileError(declaration.place, "data '", declaration.name,
                         "' is declared twice")
          .note(first->second->place, "first declared here");
  }
  collectAssignments(program.main.body, assignedAtTopLevel);
}

Scope::Scope(Function &function, const Globals &globals)
    : function(function), globals(globals) {
  for (Expr &parameter : function.parameters) {
    std::vector<Variable> &named = variables[parameter.text];
    if (!named.empty())
      throw CompileError(parameter.place, "'", function.name,
                         "' has two parameters named '", parameter.text, "'");
    parameter.slot = function.slotCount++;
    named.push_back({parameter.slot});
  }
}

const Scope::Variable *Scope::find(const Expr &name, bool isRead) {
  std::vector<Variable> &named = variables[name.text];
  if (!named.empty())
    return &named.back();
  auto declared = globals.data.find(name.text);
  const DataDeclaration *data =
      declared == globals.data.end() ? nullptr : declared->second;
  if (!data && (name.text != "pi" || !isRead))
    return nullptr;

  if (isTopLevel() && data && name.place < data->place)
    throw CompileError(name.place, "'", name.text,
                       "' is used before its declaration")
        .note(data->place, "declared here");
  // A reader could expect either the old value or the new one.
  auto changed = globals.assignedAtTopLevel.find(name.text);
  if (!isTopLevel() && isRead && changed != globals.assignedAtTopLevel.end())
    throw CompileError(name.place, "a function cannot read '", name.text,
                       "', because the top level changes it; pass it as an "
                       "argument")
        .note(changed->second, "changed here");
  function.presets.push_back({function.slotCount, data});
  return &named.emplace_back(Variable{function.slotCount++});
}

void Scope::read(Expr &name) {
  const Variable *variable = find(name, /*isRead=*/true);
  if (!variable)
    throw unknownName(name);
  name.slot = variable->slot;
}

void Scope::assign(Expr &name) {
  const Variable *variable = find(name, /*isRead=*/false);
  if (!variable)
    variable =
        &variables[name.text].emplace_back(Variable{function.slotCount++});
  if (variable->loop)
    throw CompileError(name.place, "the loop variable '", name.text,
                       "' cannot be assigned; use another name, or 'while'")
        .note(*variable->loop, "declared here");
  name.slot = variable->slot;
}

void Scope::enterLoop(Expr &variable) {
  variable.slot = function.slotCount++;
  reenterLoop(variable);
}

void Scope::reenterLoop(const Expr &variable) {
  variables[variable.text].push_back({variable.slot, variable.place});
}

void Scope::leaveLoop(const Expr &variable) {
  variables[variable.text].pop_back();
  endedLoops[variable.text] = variable.place;
}

CompileError Scope::unknownName(const Expr &name) const {
  std::string_view text = name.text;
  if (auto loop = endedLoops.find(text); loop != endedLoops.end())
    return CompileError(name.place, "'", text, "' exists only inside its loop")
        .note(loop->second, "declared here");

  std::map<std::string_view, Offset> assignments;
  collectAssignments(function.body, assignments);
  if (assignments.contains(text)) {
    std::string advice = adviseOnVariable(text, {});
    return CompileError(name.place, "'", text,
                        "' is read before it is assigned",
                        advice.empty() ? "; give it a value first" : advice);
  }
  auto outside = globals.assignedAtTopLevel.find(text);
  if (outside != globals.assignedAtTopLevel.end())
    return CompileError(name.place, "'", function.name, "' cannot see '", text,
                        "'; a function sees only its parameters and data, so "
                        "pass it as an argument")
        .note(outside->second, "assigned here");
  if (findBuiltin(text) || !findOverloads(text).empty())
    return CompileError(name.place, "'", text, "' is not a variable; call it ",
                        "as '", text, "(...)'");

  std::vector<std::string> known;
  for (const auto &[candidate, named] : variables)
    if (!named.empty() && candidate.find('(') == std::string_view::npos)
      known.emplace_back(candidate);
  for (const auto &entry : globals.data)
    known.emplace_back(entry.first);
  std::string advice = adviseOnVariable(text, known);
  if (advice.empty())
    advice = runtime::concat("; assign it first, or declare it with 'data ",
                             text, ": TYPE'");
  return CompileError(name.place, "unknown name '", text, "'", advice);
}

} // namespace ppl::frontend
