#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace ppl::runtime;

namespace {

TEST(Format, RealsAreShortAndReadBackExactly) {
  EXPECT_EQ(formatReal(0.1), "0.1");
  EXPECT_EQ(formatReal(3), "3");
  EXPECT_EQ(formatReal(-INFINITY), "-inf");
  EXPECT_EQ(formatReal(-NAN), "NaN");
  for (double value : {0.1 + 0.2, 5e-324, -2.2250738585072014e-308, 1e23})
    EXPECT_EQ(std::strtod(formatReal(value).c_str(), nullptr), value);
}

TEST(Format, ConcatJoinsTextLettersAndNumbers) {
  EXPECT_EQ(concat("a", std::string_view("b"), '[', INT64_MIN, ',', 2.5, ']'),
            "ab[-9223372036854775808,2.5]");
}

TEST(Format, NearestNameForgivesSlipsButNotOtherWords) {
  std::vector<std::string> names = {"sigma", "sigmas", "Normal", "N", "mu"};
  EXPECT_EQ(nearestName("simga", names), "sigma");
  EXPECT_EQ(nearestName("sigmass", names), "sigmas");
  EXPECT_EQ(nearestName("NORMAL", names), "Normal");
  EXPECT_EQ(nearestName("n", names), "N");
  for (const char *name : {"", "x", "theta"})
    EXPECT_EQ(nearestName(name, names), std::nullopt) << name;
  EXPECT_EQ(nearestName("mu", {}), std::nullopt);
}

std::string render(Place place) {
  return Error(std::move(place), "bad").diagnostic.render("error");
}

TEST(Error, ShowsAsMuchOfThePlaceAsIsKnown) {
  EXPECT_STREQ(Error("bad").what(), "bad");
  EXPECT_EQ(render({}), "error: bad\n");
  EXPECT_EQ(render({"m.ppl"}), "m.ppl: error: bad\n");
  EXPECT_EQ(render({"m.ppl", 2, 0, "x = y"}), "m.ppl:2: error: bad\n");
  EXPECT_EQ(render({"m.ppl", 2, 5}), "m.ppl:2:5: error: bad\n");
}

TEST(Error, TheCaretAllowsForTabsWideLettersAndShortLines) {
  EXPECT_EQ(render({"m", 1, 7, "\t\u03bc = y"}),
            "m:1:7: error: bad\n\t\u03bc = y\n\t    ^\n");
  EXPECT_EQ(render({"m", 1, 99, "ab"}), "m:1:99: error: bad\nab\n  ^\n");
}

TEST(Error, NotesFollowInOrder) {
  Diagnostic diagnostic{
      {"m", 3}, "odd", {{{"m", 1, 1, "x"}, "here"}, {{}, "try"}}};
  EXPECT_EQ(diagnostic.render("warning"),
            "m:3: warning: odd\nm:1:1: note: here\nx\n^\nnote: try\n");
}

} // namespace
