// Splits the text of a model into tokens.

#ifndef PPL_FRONTEND_LEXER_H
#define PPL_FRONTEND_LEXER_H

#include "Ast.h"

namespace ppl::frontend {

struct Token {
  enum class Kind : uint8_t {
    End,
    /// One or more line ends outside brackets.
    Newline,
    Name,
    Int,
    Real,
    String,
    /// A reserved word or punctuation.
    Fixed,
  };

  Kind kind = Kind::End;
  Offset place = 0;
  std::string_view text;

  bool is(std::string_view fixed) const {
    return kind == Kind::Fixed && text == fixed;
  }
  Offset end() const { return place + text.size(); }
  /// For "expected ..., found ...".
  std::string describe() const;
};

std::string_view spelling(Operator op);

/// Cheap to copy, which is how the parser looks ahead.
class Lexer {
public:
  explicit Lexer(std::string_view source) : source(source) {}

  Token next();

  /// The tabs and spaces that begin the token's line, all spaces made plain.
  std::string indentationOf(const Token &token) const;

  /// The value of a string token.
  static std::string unescape(const Token &token);

private:
  char peek(size_t ahead = 0) const {
    return position + ahead < source.size() ? source[position + ahead] : '\0';
  }
  Token tokenFrom(Offset start, Token::Kind kind) const {
    return {kind, start, source.substr(start, position - start)};
  }
  void skipSpace(bool acrossLines);
  void skipNameCharacters();
  Token lexNumber();
  Token lexString();
  Token lexPunctuation();

  std::string_view source;
  Offset position = 0;
  unsigned openBrackets = 0;
};

} // namespace ppl::frontend

#endif // PPL_FRONTEND_LEXER_H
