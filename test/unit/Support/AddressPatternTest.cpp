#include "ppl/Runtime/Support/AddressPattern.h"

#include <gtest/gtest.h>

using namespace ppl::runtime;

namespace {

/// `#` is a hole for an int.
AddressPattern withInts(std::string_view text) {
  AddressPattern pattern;
  for (const char &byte : text) {
    if (byte == '#')
      pattern.addHole(AddressPattern::Kind::Int);
    else
      pattern.addLiteral({&byte, 1});
  }
  return pattern;
}

bool overlap(const AddressPattern &a, const AddressPattern &b) {
  EXPECT_EQ(a.overlaps(b), b.overlaps(a)) << a.str() << " and " << b.str();
  return a.overlaps(b);
}

std::vector<std::string> allWords(const std::vector<std::string> &letters,
                                  size_t longest) {
  std::vector<std::string> words = {""};
  for (size_t begin = 0; longest > 0; --longest)
    for (size_t end = words.size(); begin < end; ++begin)
      for (const std::string &letter : letters)
        words.push_back(words[begin] + letter);
  return words;
}

TEST(AddressPattern, JoinsLiteralsAndPrintsHolesAsStars) {
  EXPECT_EQ(withInts("ab#cd").getPieces().size(), 3u);
  EXPECT_EQ(withInts("ab#cd").str(), "ab*cd");
  EXPECT_TRUE(AddressPattern::literal("a*").isLiteral());
  EXPECT_TRUE(AddressPattern::literal("").isLiteral());
  EXPECT_FALSE(AddressPattern::glob("a*").isLiteral());
}

TEST(AddressPattern, IsInjectiveWhenItsIntsCanBeReadBack) {
  for (const char *text : {"", "x", "x#", "x1#", "#_#", "#-#", "m[#,#]"})
    EXPECT_TRUE(withInts(text).isInjective()) << text;
  for (const char *text : {"##", "x#1#"})
    EXPECT_FALSE(withInts(text).isInjective()) << text;
  EXPECT_FALSE(AddressPattern::glob("x*").isInjective());
}

TEST(AddressPattern, AnIntIsDigitsWithAnOptionalMinus) {
  for (const char *text : {"x0", "x-12", "x1#", "x-#", "x##", "x#3"})
    EXPECT_TRUE(overlap(withInts("x#"), withInts(text))) << text;
  for (const char *text : {"x", "x-", "x1-2", "x--1", "y#", "x#_#", "x_#"})
    EXPECT_FALSE(overlap(withInts("x#"), withInts(text))) << text;
  EXPECT_TRUE(overlap(withInts("x_#"), AddressPattern::glob("*_?")));
  EXPECT_FALSE(overlap(withInts("x_#"), AddressPattern::glob("*a")));
}

TEST(AddressPattern, GlobsMatchWholeTextsLetterByLetter) {
  EXPECT_TRUE(matchesGlob("w[*]", "w[12]"));
  EXPECT_TRUE(matchesGlob("*ab", "aab"));
  EXPECT_TRUE(matchesGlob("**", ""));
  EXPECT_TRUE(matchesGlob("?_1", "\u03bc_1"));
  EXPECT_FALSE(matchesGlob("??_1", "\u03bc_1"));
  EXPECT_FALSE(matchesGlob("w", "w[1]"));
  EXPECT_FALSE(matchesGlob("?", ""));
}

TEST(AddressPattern, GlobsOverlapExactlyWhenSomeTextFitsBoth) {
  std::vector<std::string> globs = allWords({"a", "\u03bc", "*", "?"}, 3),
                           texts = allWords({"a", "\u03bc"}, 4);
  for (const std::string &first : globs)
    for (const std::string &second : globs) {
      bool shareAText = false;
      for (const std::string &text : texts)
        shareAText |= matchesGlob(first, text) && matchesGlob(second, text);
      ASSERT_EQ(
          AddressPattern::glob(first).overlaps(AddressPattern::glob(second)),
          shareAText)
          << first << " and " << second;
    }
}

} // namespace
