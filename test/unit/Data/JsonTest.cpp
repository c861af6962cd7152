#include "DataTesting.h"

#include <cmath>

using namespace ppl::runtime;

namespace {

std::string withY(const std::string &value) { return "{\"y\": " + value + "}"; }

TEST(Json, ReadsStansFormat) {
  std::string text = R"({"N": 2, "y": [[1.5, 2], [3, -4e-1]]})";
  EXPECT_EQ(read(text, intScalar, "N").ints, Ints{2});
  EXPECT_EQ(read(text, realScalar, "N").reals, Reals{2});
  Value y = read(text, realMatrix);
  EXPECT_EQ(y.type, realMatrix);
  EXPECT_EQ(y.lengths, Lengths({{2}, {2, 2}}));
  EXPECT_EQ(y.reals, Reals({1.5, 2, 3, -0.4}));
}

TEST(Json, TakesWholeRealsAndBooleansAsInts) {
  EXPECT_EQ(
      read(withY("[10.0, 1e3, 1.5E+1, 2500e-2, -0.0, 0e999, true, false]"),
           intArray)
          .ints,
      Ints({10, 1000, 15, 25, 0, 0, 1, 0}));
}

TEST(Json, KeepsAll64Bits) {
  EXPECT_EQ(read(withY("[4294967297, 9007199254740993, 9007199254740993.0, "
                       "9223372036854775807, -9223372036854775808, "
                       "\"9007199254740995\"]"),
                 intArray)
                .ints,
            Ints({4294967297, 9007199254740993, 9007199254740993, INT64_MAX,
                  INT64_MIN, 9007199254740995}));
  for (const char *large : {"9223372036854775808", "-9223372036854775809",
                            "18446744073709551617", "1e19", "1e999"})
    EXPECT_THAT(refusal(withY(large), intScalar), HasSubstr("64 bits"));
}

TEST(Json, RefusesAFractionForAnInt) {
  EXPECT_EQ(refusal(withY("[3, 2.70]"), intArray),
            "d:1:11: error: 'y' at index 2 is 2.70, which is not a whole "
            "number, as an int must be\n"
            "{\"y\": [3, 2.70]}\n"
            "          ^\n"
            "model.ppl:3:6: note: 'y' is declared here as int[]\n");
  for (const char *text : {"1.00000000000000000001", "1e-999", "NaN", "Inf"})
    EXPECT_THAT(refusal(withY(text), intScalar), HasSubstr("not a whole"));
}

TEST(Json, RoundsRealsCorrectly) {
  EXPECT_EQ(read(withY("[0.1, 2.2250738585072011e-308, 5e-324, 1e-999, "
                       "1.7976931348623157e308, 9007199254740993.00000001]"))
                .reals,
            Reals({0.1, 2.2250738585072011e-308, 5e-324, 0,
                   1.7976931348623157e308, 9007199254740994.0}));
  EXPECT_THAT(refusal(withY("[1e999]")), HasSubstr("range of a real"));
}

TEST(Json, TakesInfinitiesAndNaNQuotedOrBare) {
  for (std::string mark : {"", "\""}) {
    auto value = [&](const char *word) {
      return read(withY(mark + word + mark), realScalar).reals.at(0);
    };
    for (const char *word : {"Inf", "inf", "+inf", "Infinity"})
      EXPECT_EQ(value(word), INFINITY);
    for (const char *word : {"-Inf", "-inf", "-Infinity"})
      EXPECT_EQ(value(word), -INFINITY);
    EXPECT_TRUE(std::isnan(value("NaN")));
  }
}

TEST(Json, TakesEmptyAndRaggedArrays) {
  EXPECT_EQ(read(withY("[]")).lengths, Lengths({Ints{0}}));
  EXPECT_EQ(read(withY("[]"), intMatrix).lengths, Lengths({Ints{0}, Ints{}}));
  Value y = read(withY("[[[1], []], [], [[2, 3]]]"), {ScalarType::Int, 3});
  EXPECT_EQ(y.lengths, Lengths({{3}, {2, 0, 1}, {1, 0, 2}}));
  EXPECT_EQ(y.ints, Ints({1, 2, 3}));
}

TEST(Json, AnEmptyListIsAFileOfNoValues) {
  EXPECT_THAT(refusal(" [ ]\n"), HasSubstr("this gives no names"));
  for (const char *text : {"[[]]", "[1]", "[{}]", "[] []"})
    EXPECT_THAT(refusal(text), HasSubstr("expected a JSON object"));
}

TEST(Json, TakesWhatJsonliteMakesOfOneElement) {
  Value boxed = read(withY("[3]"), intScalar);
  EXPECT_EQ(boxed.ints, Ints{3});
  EXPECT_EQ(boxed.lengths, Lengths());
  Value unboxed = read(withY("3"), intArray);
  EXPECT_EQ(unboxed.ints, Ints{3});
  EXPECT_EQ(unboxed.lengths, Lengths({Ints{1}}));
  EXPECT_EQ(read(withY("[4, [1, 2], 3]"), intMatrix).lengths,
            Lengths({{3}, {1, 2, 1}}));
}

TEST(Json, RefusesAWrongRank) {
  EXPECT_THAT(refusal(withY("[1, 2]"), intScalar),
              HasSubstr("d:1:7: error: 'y' is an array of 2 values"));
  EXPECT_THAT(refusal(withY("[]"), intScalar), HasSubstr("array of 0 values"));
  EXPECT_THAT(refusal(withY("[1, [2, 3]]")),
              HasSubstr("'y' at index 2 is an array, but the type real[]"));
  EXPECT_THAT(refusal(withY("[1, 2]"), realMatrix),
              HasSubstr("is an array of 1 dimension, but the type real[][]"));
  EXPECT_THAT(refusal(withY("1"), realMatrix), HasSubstr("a single value"));
  EXPECT_THAT(refusal(withY(R"({"0": 1})")), HasSubstr("JSON object"));
}

TEST(Json, RefusesMissingValues) {
  for (const char *missing : {"null", "NA", "\"NA\"", "\"\""})
    EXPECT_THAT(refusal(withY("[[1], [2, 3, " + std::string(missing) + "]]"),
                        realMatrix),
                AllOf(HasSubstr("'y' at index [2][3]"), HasSubstr("missing")));
  EXPECT_THAT(refusal(withY("[null]"), stringArray), HasSubstr("missing"));
}

TEST(Json, ReadsStrings) {
  EXPECT_EQ(read(withY(R"(["a \"b\" // c\\", "\u00eb\ud83d\ude00", "", "NA"])"),
                 stringArray)
                .strings,
            Strings({"a \"b\" // c\\", "ë😀", "", "NA"}));
  EXPECT_THAT(refusal(withY("[1]"), stringArray), HasSubstr("double quotes"));
  EXPECT_THAT(refusal(withY(R"("a\u0000b")"), stringScalar), HasSubstr("zero"));
  EXPECT_THAT(refusal(withY("[\"1,5\"]")), HasSubstr("'1,5', which is not"));
}

TEST(Json, DecodesStringsOfAnyLengthWithinItsBuffer) {
  std::string text(5000, 'a');
  EXPECT_EQ(
      read(withY("[\"\", \"" + text + "\\\\\", \"b\"]"), stringArray).strings,
      Strings({"", text + "\\", "b"}));
  EXPECT_THAT(refusal("{\"y\": \"" + text), HasSubstr("ends too early"));
  EXPECT_THAT(refusal("{\"y\": \"a\\"), HasSubstr("invalid JSON"));
}

TEST(Json, IgnoresFaultsInUnusedKeys) {
  EXPECT_EQ(
      read(R"({"a": [null, NA, 1e999, [1]], "a": {"y": 7}, "y": [1]})").reals,
      Reals{1});
}

TEST(Json, TakesMarksCommentsTrailingCommasAndOddSpaces) {
  for (const char *text :
       {"\uFEFF{\"y\": [1, -2]}", "// note\n{\"y\": [1/* 5, */, -2]} // end",
        "{\"y\": [1, -2,],}", "{\u00A0\"y\":\u00A0[1\u00A0,\u00A0\u22122]}",
        "```json\n{\"y\": [1, -2]}\n```\n"})
    EXPECT_EQ(read(text).reals, Reals({1, -2})) << text;
}

TEST(Json, ExplainsBadSyntax) {
  EXPECT_THAT(refusal("{\"y\": [1,\n 2 3]}"),
              HasSubstr("d:2:4: error: invalid JSON: expected ',' or ']'"));
  EXPECT_THAT(refusal(withY("[1,,2]")), HasSubstr("expected a value"));
  EXPECT_THAT(refusal("{\"y\": [1, 2"), HasSubstr("ends too early"));
  EXPECT_THAT(refusal("{'y': [1]}"), HasSubstr("single quotes"));
  EXPECT_THAT(refusal("{“y”: [1]}"), HasSubstr("curly quotes"));
  EXPECT_THAT(refusal(withY("1") + withY("2")), HasSubstr("one object"));
  EXPECT_THAT(refusal("[{\"y\": 1}]"), HasSubstr("expected a JSON object"));
  EXPECT_THAT(refusal(withY(R"("C:\data")")), HasSubstr("backslash"));
}

TEST(Json, RefusesDeepNestingWithoutShowingTheLongLine) {
  EXPECT_EQ(refusal(withY(std::string(1000000, '['))),
            "d:1:107: error: arrays and objects are nested deeper than the "
            "limit of 100\n");
  std::string deepest = std::string(100, '[') + "7" + std::string(100, ']');
  EXPECT_EQ(read(withY(deepest), {ScalarType::Int, 100}).ints, Ints{7});
}

} // namespace
