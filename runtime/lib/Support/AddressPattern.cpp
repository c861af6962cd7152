#include "ppl/Runtime/Support/AddressPattern.h"

#include <algorithm>
#include <bitset>

namespace ppl::runtime {

static bool continuesLetter(unsigned char byte) {
  return (byte & 0xC0) == 0x80;
}

AddressPattern AddressPattern::literal(std::string_view text) {
  AddressPattern pattern;
  pattern.addLiteral(text);
  return pattern;
}

AddressPattern AddressPattern::glob(std::string_view glob) {
  AddressPattern pattern;
  for (const char &byte : glob) {
    if (byte == '*' || byte == '?')
      pattern.addHole(byte == '*' ? Kind::AnyText : Kind::AnyLetter);
    else
      pattern.addLiteral({&byte, 1});
  }
  return pattern;
}

void AddressPattern::addLiteral(std::string_view text) {
  if (text.empty())
    return;
  if (pieces.empty() || pieces.back().kind != Kind::Literal)
    pieces.push_back({Kind::Literal, {}});
  pieces.back().text += text;
}

bool AddressPattern::isLiteral() const {
  return pieces.empty() ||
         (pieces.size() == 1 && pieces[0].kind == Kind::Literal);
}

bool AddressPattern::isInjective() const {
  for (size_t i = 0; i < pieces.size(); ++i) {
    if (pieces[i].kind == Kind::Literal)
      continue;
    if (pieces[i].kind != Kind::Int)
      return false;
    if (i + 1 == pieces.size())
      break;
    const Piece &next = pieces[i + 1];
    if (next.kind != Kind::Literal ||
        (next.text[0] >= '0' && next.text[0] <= '9'))
      return false;
  }
  return true;
}

namespace {
/// One byte out of a set, perhaps left out or repeated.
struct Step {
  std::bitset<256> bytes;
  bool isOptional = false;
  bool repeats = false;
};
} // namespace

static std::bitset<256> byteRange(unsigned char first, unsigned char last) {
  return ~std::bitset<256>() >> (255 - (last - first)) << first;
}

static std::vector<Step> toSteps(const AddressPattern &pattern) {
  using Kind = AddressPattern::Kind;
  std::vector<Step> steps;
  for (const AddressPattern::Piece &piece : pattern.getPieces()) {
    for (char byte : piece.text)
      steps.push_back({byteRange(byte, byte)});
    if (piece.kind == Kind::Int) {
      steps.push_back({byteRange('-', '-'), true});
      steps.push_back({byteRange('0', '9')});
      steps.push_back({byteRange('0', '9'), true, true});
    } else if (piece.kind == Kind::AnyText) {
      steps.push_back({byteRange(0, 255), true, true});
    } else if (piece.kind == Kind::AnyLetter) {
      steps.push_back({~byteRange(0x80, 0xBF)});
      steps.push_back({byteRange(0x80, 0xBF), true, true});
    }
  }
  return steps;
}

static std::string_view leadingText(const AddressPattern &pattern) {
  return pattern.getPieces().empty() ? std::string_view()
                                     : pattern.getPieces().front().text;
}

bool AddressPattern::overlaps(const AddressPattern &other) const {
  std::string_view mine = leadingText(*this), theirs = leadingText(other);
  if (isLiteral() && other.isLiteral())
    return mine == theirs;
  if (!mine.starts_with(theirs) && !theirs.starts_with(mine))
    return false;

  // `row[j]`: some text leads to step i of this pattern and step j of the
  // other.
  std::vector<Step> first = toSteps(*this), second = toSteps(other);
  std::vector<char> row(second.size() + 1), nextRow(row.size());
  row[0] = true;
  for (size_t i = 0;; ++i) {
    const Step *a = i < first.size() ? &first[i] : nullptr;
    for (size_t j = 0; j <= second.size(); ++j) {
      if (!row[j])
        continue;
      const Step *b = j < second.size() ? &second[j] : nullptr;
      if (a && a->isOptional)
        nextRow[j] = true;
      if (b && b->isOptional)
        row[j + 1] = true;
      if (a && b && (a->bytes & b->bytes).any())
        (a->repeats ? row : nextRow)[j + !b->repeats] = true;
    }
    if (!a)
      return row.back();
    row.swap(nextRow);
    std::ranges::fill(nextRow, false);
  }
}

std::string AddressPattern::str() const {
  std::string text;
  for (const Piece &piece : pieces)
    text += piece.kind == Kind::Literal ? piece.text : "*";
  return text;
}

bool matchesGlob(std::string_view glob, std::string_view text) {
  constexpr size_t none = std::string_view::npos;
  auto afterLetter = [&](size_t at) {
    while (++at < text.size() && continuesLetter(text[at])) {
    }
    return at;
  };
  size_t inGlob = 0, inText = 0, star = none, starText = 0;
  while (inText < text.size()) {
    if (inGlob < glob.size() && glob[inGlob] == '*') {
      star = ++inGlob;
      starText = inText;
    } else if (inGlob < glob.size() && glob[inGlob] == '?') {
      ++inGlob;
      inText = afterLetter(inText);
    } else if (inGlob < glob.size() && glob[inGlob] == text[inText]) {
      ++inGlob;
      ++inText;
    } else if (star != none) {
      inGlob = star;
      inText = starText = afterLetter(starText);
    } else {
      return false;
    }
  }
  return glob.find_first_not_of('*', inGlob) == none;
}

} // namespace ppl::runtime
