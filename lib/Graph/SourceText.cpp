#include "SourceText.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;

namespace ppl::graph {

int64_t lineOf(Location loc) {
  auto place = loc->findInstanceOf<FileLineColLoc>();
  return place ? place.getLine() : 0;
}

static bool isWordLetter(char letter) {
  return llvm::isAlnum(letter) || letter == '_' || !llvm::isASCII(letter);
}

/// The text has compiled, so tokens need only be told apart, not checked.
static StringRef firstToken(StringRef text) {
  if (isWordLetter(text.front()))
    return text.take_while(isWordLetter);
  if (text.front() == '#')
    return text.split('\n').first;
  if (text.front() != '"') {
    bool endsInEquals = StringRef("+-=!<>").contains(text.front()) &&
                        text.drop_front().starts_with("=");
    return text.take_front(endsInEquals ? 2 : 1);
  }
  size_t end = 1;
  while (end < text.size() && text[end] != '"')
    end += text[end] == '\\' ? 2 : 1;
  return text.take_front(end + 1);
}

SourceText::SourceText(const llvm::SourceMgr &sources) {
  const llvm::MemoryBuffer *buffer =
      sources.getMemoryBuffer(sources.getMainFileID());
  fileName = buffer->getBufferIdentifier();
  isMlir = fileName.ends_with_insensitive(".mlir");
  llvm::append_range(lines, llvm::split(buffer->getBuffer(), '\n'));
  if (!isMlir)
    tokenise(buffer->getBuffer());
}

void SourceText::tokenise(StringRef text) {
  unsigned depth = 0;
  while (!(text = text.ltrim(" \t")).empty()) {
    StringRef token = firstToken(text);
    text = text.drop_front(token.size());
    if (depth > 0 && (token == ")" || token == "]"))
      --depth;
    if (!token.starts_with("#") && (depth == 0 || token != "\n"))
      tokens.push_back({token, depth});
    depth += token == "(" || token == "[";
  }
}

const char *SourceText::pointerTo(Location loc) const {
  auto place = loc->findInstanceOf<FileLineColLoc>();
  if (!place || place.getFilename() != fileName)
    return nullptr;
  unsigned line = place.getLine() - 1, column = place.getColumn() - 1;
  if (line >= lines.size() || column >= lines[line].size())
    return nullptr;
  return lines[line].data() + column;
}

const SourceText::Token *SourceText::tokenAt(Location loc) const {
  const char *place = pointerTo(loc);
  if (!place)
    return nullptr;
  auto found = llvm::partition_point(
      tokens, [&](const Token &token) { return token.text.end() <= place; });
  return found == tokens.end() ? nullptr : &*found;
}

StringRef SourceText::targetOfStatement(const Token *token) const {
  auto separates = [](const Token &token) {
    return llvm::is_contained({"\n", ";", "then", "else", "do"}, token.text);
  };
  while (token != tokens.data() && !separates(token[-1]))
    --token;
  StringRef lastWord;
  for (; token <= &tokens.back() && !separates(*token); ++token) {
    if (token->depth > 0)
      continue;
    if (llvm::is_contained({"=", "+=", "-="}, token->text))
      return lastWord;
    if (isWordLetter(token->text.front()))
      lastWord = token->text;
  }
  return {};
}

std::string SourceText::variableAt(Location loc) const {
  if (isMlir) {
    StringRef line = pointerTo(loc) ? lines[lineOf(loc) - 1].ltrim() : "";
    return line.starts_with("%")
               ? line.substr(0, line.find_first_of(" =,:")).str()
               : "";
  }
  // A value inside brackets is an argument or an index, not what is assigned.
  // A comprehension is located at its `for`, inside its own brackets.
  const Token *token = tokenAt(loc);
  if (!token || token->depth > (token->text == "for" ? 1 : 0))
    return {};
  StringRef target = targetOfStatement(token);
  if (auto call = dyn_cast<CallSiteLoc>(loc); call && target.empty())
    return variableAt(call.getCaller());
  return target.str();
}

std::string SourceText::loopHeaderAt(Location loc) const {
  const Token *first = tokenAt(loc), *end = tokens.data() + tokens.size();
  if (!first || (first->text != "for" && first->text != "while"))
    return {};
  std::string header = first->text.str();
  for (const Token *token = first + 1;
       token != end && token->depth >= first->depth && token->text != "do";
       ++token) {
    if (token->text == "\n")
      continue;
    if (token[-1].text.end() != token->text.begin() || token[-1].text == "\n")
      header += ' ';
    header += token->text;
  }
  return header;
}

} // namespace ppl::graph
