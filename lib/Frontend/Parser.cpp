// The parser's handling of tokens, lines and indentation.

#include "Parser.h"

#include <utility>

namespace ppl::frontend {

Program Parser::parseProgram() {
  token.kind = Token::Kind::Newline;
  advance();
  if (token.kind == Token::Kind::Newline)
    advance();
  // A model pasted with a margin has the same one on each line.
  parseLines(program.main.body);
  if (token.kind != Token::Kind::End)
    throw CompileError(token.place,
                       "this line is indented less than the model's first");
  return std::move(program);
}

Token Parser::advance() {
  previous = std::exchange(token, lexer.next());
  if (atLineStart())
    indent = lexer.indentationOf(token);
  return previous;
}

bool Parser::accept(std::string_view fixed) {
  if (!token.is(fixed))
    return false;
  advance();
  return true;
}

bool Parser::followsLineBreak() const {
  return source.substr(previous.end(), token.place - previous.end())
             .find('\n') != std::string_view::npos;
}

CompileError Parser::expected(std::string_view what) const {
  const char *advice = "";
  if (token.is("="))
    advice = "; compare with '=='";
  else if (token.is("."))
    advice = "; there are no methods or modules, so write 'exp(x)' or "
             "'a = append(a, x)'";
  else if (token.is("if") && !atLineStart())
    advice = "; a conditional value is written 'c ? a : b'";
  else if (previous.text == "f" && token.kind == Token::Kind::String)
    advice = "; build a string with '+', as in \"x_\" + i";
  return CompileError(atLineEnd() ? previous.end() : token.place, "expected ",
                      what, ", found ", token.describe(), advice);
}

void Parser::close(const Token &opener, std::string_view expectation) {
  std::string_view closer = opener.is("(") ? ")" : "]";
  if (accept(closer))
    return;
  // Lines continue inside brackets, so a missing one shows up lines later.
  if (atLineEnd() || followsLineBreak())
    throw CompileError(previous.end(), "expected ", expectation)
        .note(opener.place, "to match this '", opener.text, "'");
  throw expected(expectation);
}

Expr Parser::parseName(std::string_view what) {
  if (token.kind != Token::Kind::Name)
    throw expected(what);
  Token name = advance();
  return {.kind = Expr::Kind::Name,
          .place = name.place,
          .start = name.place,
          .text = std::string(name.text)};
}

void Parser::parseLines(std::vector<Statement> &block) {
  std::string blockIndent = indent;
  while (token.kind != Token::Kind::End) {
    if (indent == blockIndent)
      parseLine(block);
    else if (blockIndent.starts_with(indent))
      return;
    else if (indent.starts_with(blockIndent))
      throw CompileError(token.place, "unexpected indentation; this line "
                                      "lines up with no open block");
    else
      throw CompileError(token.place,
                         "this line and its block mix tabs and spaces "
                         "differently; indent with one or the other");
  }
}

/// Stops at the start of the next line, or before an `else` or `elif`.
void Parser::parseLine(std::vector<Statement> &block) {
  for (;;) {
    parseStatement(block);
    if (atLineStart())
      return;
    bool isSeparated = false;
    while (accept(";"))
      isSeparated = true;
    if (atLineEnd())
      break;
    if (token.is("else") || token.is("elif"))
      return;
    if (!isSeparated)
      throw expected("the end of the statement");
  }
  if (token.kind == Token::Kind::Newline)
    advance();
}

std::vector<Statement> Parser::parseBlock(const Token &header) {
  auto level = nesting.enter(header.place);
  std::vector<Statement> block;
  ++blockDepth;
  if (atLineEnd()) {
    std::string headerIndent = indent;
    advance();
    if (token.kind == Token::Kind::End || headerIndent.starts_with(indent))
      throw CompileError(header.place, "expected an indented block below '",
                         header.text, "'; write 'skip' for an empty one");
    if (!indent.starts_with(headerIndent))
      throw CompileError(token.place,
                         "this line and its header mix tabs and spaces "
                         "differently; indent with one or the other");
    parseLines(block);
  } else {
    parseLine(block);
  }
  --blockDepth;
  return block;
}

} // namespace ppl::frontend
