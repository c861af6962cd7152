// An exit sets a hidden variable that says how far to leave. What follows it in
// the same block runs only while that is 0, and each loop that it may leave
// tests it. So the dialect needs no jumps, and the analyses see an exit as the
// control dependence that it is.

#include "Exits.h"

#include "Limits.h"

#include <algorithm>

namespace ppl::frontend {
namespace {

using Block = std::vector<Statement>;
using Kind = Statement::Kind;

/// The values of the hidden variable.
enum Distance : int64_t { Stay, ToNextPass, OutOfLoop, OutOfFunction };

/// How control can leave a statement or a block.
struct Exits {
  static Exits by(Distance distance) { return {1U << distance, false}; }
  bool has(Distance distance) const { return kinds & 1U << distance; }

  unsigned kinds = 0;
  bool reachesEnd = true;
};

Expr number(int64_t value, Offset place) {
  return {Expr::Kind::Int, place, place, value};
}

Expr chain(Expr lhs, Operator op, Expr rhs) {
  Expr result{Expr::Kind::Chain, lhs.place, lhs.place};
  result.links.push_back({op, lhs.place});
  result.operands.push_back(std::move(lhs));
  result.operands.push_back(std::move(rhs));
  return result;
}

Expr distance(Offset place) { return hiddenVariable("(leaving)", place); }

Expr distanceIs(Operator op, Distance value, Offset place) {
  return chain(distance(place), op, number(value, place));
}

Statement setDistance(Distance value, Offset place) {
  return assignmentOf(distance(place), number(value, place));
}

bool holdsExit(const Statement &statement) {
  return statement.kind == Kind::Return || statement.kind == Kind::Break ||
         statement.kind == Kind::Continue ||
         std::ranges::any_of(statement.body, holdsExit) ||
         std::ranges::any_of(statement.elseBody, holdsExit);
}

class ExitLowering {
public:
  explicit ExitLowering(Function &function) : function(function) {}

  void run();

private:
  /// Appends the lowered statements to `out`.
  Exits lowerBlock(std::span<Statement> block, Block &out);
  Exits lowerInPlace(Block &block);
  Exits lowerReturn(Statement &exit, Block &out);
  Exits lowerLoop(Statement &loop, Block &out);
  Exits lowerRest(std::span<Statement> rest, Exits earlier, Block &out);
  Expr resultAt(size_t position, size_t count, Offset place) const;

  Function &function;
  /// The place of the first `return`, and its number of values.
  std::optional<std::pair<Offset, size_t>> firstReturn;
  Nesting nesting = Nesting::expanded();
  unsigned loopDepth = 0;
};

/// Its name shows in the error for results of different types.
Expr ExitLowering::resultAt(size_t position, size_t count, Offset place) const {
  return hiddenVariable(
      runtime::concat(function.name, "()",
                      count > 1 ? runtime::concat("[", position + 1, "]") : ""),
      place);
}

Exits ExitLowering::lowerReturn(Statement &exit, Block &out) {
  size_t count = exit.operands.size();
  if (!firstReturn)
    firstReturn = {exit.place, count};
  if (count != firstReturn->second)
    throw CompileError(exit.place, "this 'return' gives ", count,
                       count == 1 ? " value" : " values",
                       ", but an earlier one gives ", firstReturn->second)
        .note(firstReturn->first, "the earlier one");
  for (size_t i = 0; i < count; ++i)
    out.push_back(assignmentOf(resultAt(i, count, exit.place),
                               std::move(exit.operands[i])));
  out.push_back(setDistance(OutOfFunction, exit.place));
  return Exits::by(OutOfFunction);
}

Exits ExitLowering::lowerLoop(Statement &loop, Block &out) {
  Offset place = loop.place;
  ++loopDepth;
  Exits inner = lowerInPlace(loop.body);
  --loopDepth;
  const Expr &test = loop.operands[0];
  bool isEndless = loop.kind == Kind::While && test.kind == Expr::Kind::Int &&
                   test.integer != 0 && !inner.has(OutOfLoop);

  if (inner.has(ToNextPass))
    loop.body.insert(loop.body.begin(), setDistance(Stay, place));
  if (inner.has(OutOfLoop) || inner.has(OutOfFunction)) {
    Expr stays = distanceIs(Operator::Less, OutOfLoop, place);
    if (loop.kind == Kind::For)
      loop.goesOn = std::move(stays);
    else
      loop.operands[0] =
          chain(std::move(stays), Operator::And, std::move(loop.operands[0]));
  }
  out.push_back(std::move(loop));

  // Only a `return` goes on past the loop.
  if (inner.has(ToNextPass) || inner.has(OutOfLoop))
    out.push_back(
        inner.has(OutOfFunction)
            ? assignmentOf(
                  distance(place),
                  chain(distanceIs(Operator::Equal, OutOfFunction, place),
                        Operator::Multiply, number(OutOfFunction, place)))
            : setDistance(Stay, place));
  return {inner.kinds & Exits::by(OutOfFunction).kinds, !isEndless};
}

/// `rest` follows a statement that may exit, which is the last of `out`.
Exits ExitLowering::lowerRest(std::span<Statement> rest, Exits earlier,
                              Block &out) {
  Offset place = rest.front().place;
  auto level = nesting.enter(place);
  Statement &guard = out.emplace_back(Statement{Kind::If, place});
  guard.operands.push_back(distanceIs(Operator::Equal, Stay, place));
  Exits later = lowerBlock(rest, guard.body);
  guard.armExits = {!later.reachesEnd, true};
  return {earlier.kinds | later.kinds, earlier.reachesEnd && later.reachesEnd};
}

Exits ExitLowering::lowerInPlace(Block &block) {
  Block lowered;
  Exits exits = lowerBlock(block, lowered);
  block = std::move(lowered);
  return exits;
}

Exits ExitLowering::lowerBlock(std::span<Statement> block, Block &out) {
  for (size_t index = 0; index < block.size(); ++index) {
    Statement &statement = block[index];
    std::span<Statement> rest = block.subspan(index + 1);
    auto level = nesting.enter(statement.place);
    bool isLoop = statement.kind == Kind::For || statement.kind == Kind::While;
    Exits exits;
    if (isLoop) {
      exits = lowerLoop(statement, out);
    } else if (statement.kind == Kind::Return) {
      exits = lowerReturn(statement, out);
    } else if (statement.kind == Kind::Break ||
               statement.kind == Kind::Continue) {
      bool isBreak = statement.kind == Kind::Break;
      if (loopDepth == 0)
        throw CompileError(statement.place, isBreak ? "'break'" : "'continue'",
                           " is allowed only in a loop");
      exits = Exits::by(isBreak ? OutOfLoop : ToNextPass);
      out.push_back(
          setDistance(isBreak ? OutOfLoop : ToNextPass, statement.place));
    } else if (statement.kind == Kind::If) {
      Exits first = lowerInPlace(statement.body);
      Exits second = lowerInPlace(statement.elseBody);
      // After `if c then return`, the rest is the other arm and needs no test.
      if (first.kinds != 0 && !first.reachesEnd && second.kinds == 0)
        second = lowerBlock(std::exchange(rest, {}), statement.elseBody);
      statement.armExits = {first.kinds != 0 && !first.reachesEnd,
                            second.kinds != 0 && !second.reachesEnd};
      exits = {first.kinds | second.kinds,
               first.reachesEnd || second.reachesEnd};
      out.push_back(std::move(statement));
    } else {
      out.push_back(std::move(statement));
    }

    if (exits.kinds == 0)
      continue;
    if (rest.empty())
      return exits;
    if (!exits.reachesEnd && !isLoop)
      throw CompileError(rest.front().place,
                         "this statement never runs, as it follows 'return', "
                         "'break' or 'continue'");
    return lowerRest(rest, exits, out);
  }
  return {};
}

void ExitLowering::run() {
  Block &body = function.body;
  auto first = std::ranges::find_if(body, holdsExit);
  if (first == body.end())
    return;
  if (first + 1 == body.end() && first->kind == Kind::Return) {
    function.results = std::move(first->operands);
    body.pop_back();
    return;
  }

  Offset place = function.place;
  bool reachesEnd = lowerInPlace(body).reachesEnd;
  size_t count = firstReturn ? firstReturn->second : 0;
  if (count > 0 && reachesEnd)
    throw CompileError(
        place, "'", function.name,
        "' can end without a value; give it a 'return' on every path");
  body.insert(body.begin(), setDistance(Stay, place));
  for (size_t i = 0; i < count; ++i) {
    body.insert(body.begin(),
                assignmentOf(resultAt(i, count, place),
                             {Expr::Kind::Nothing, place, place}));
    function.results.push_back(resultAt(i, count, place));
  }
}

} // namespace

void lowerExits(Function &function) { ExitLowering(function).run(); }

} // namespace ppl::frontend
