#include "DataTesting.h"

using namespace ppl::runtime;

namespace {

struct Form {
  const char *name;
  std::string text;
};

void PrintTo(const Form &form, std::ostream *out) { *out << form.name; }

class SameTable : public testing::TestWithParam<Form> {};

TEST_P(SameTable, GivesTheCleanResult) {
  Value y = read(GetParam().text);
  EXPECT_EQ(y.reals, Reals({1234.5, -2}));
  EXPECT_EQ(y.lengths, Lengths({Ints{2}}));
  EXPECT_EQ(read(GetParam().text, intArray, "x").ints, Ints({7, 8}));
}

std::string asUtf16(const std::string &ascii) {
  std::string bytes = "\xFF\xFE";
  for (char letter : ascii)
    bytes += {letter, '\0'};
  return bytes;
}

const Form forms[] = {
    {"Clean", "x,y\n7,1234.5\n8,-2\n"},
    {"NoFinalNewline", "x,y\n7,1234.5\n8,-2"},
    {"Tabs", "x\ty\n7\t1234.5\n8\t-2\n"},
    {"Bars", "x|y\n7|1234.5\n8|-2\n"},
    {"ByteOrderMark", "\uFEFFx,y\n7,1234.5\n8,-2\n"},
    {"Utf16", asUtf16("x\ty\r\n7\t1234.5\r\n8\t-2\r\n")},
    {"Windows1252", "x,y,r\xE9gion\n7,1234.5\xA0,\xC9vry\n8,-2,\x80\n"},
    {"Crlf", "x,y\r\n7,1234.5\r\n8,-2\r\n"},
    {"Cr", "x,y\r7,1234.5\r8,-2\r"},
    {"Semicolons", "x;y\n7;1234.5\n8;-2\n"},
    {"DecimalCommas", "x;y\n7,0;1234,5\n8,0;-2,0\n"},
    {"TabsAndDecimalCommas", "x\ty\n7\t1234,5\n8\t-2\n"},
    {"QuotedDecimalCommas", "x,y\n7,\"1234,5\"\n8,-2\n"},
    {"ThousandsCommas", "x,y\n7,\"1,234.5\"\n8,-2\n"},
    {"ThousandsPoints", "x;y\n7;1.234,5\n8;-2\n"},
    {"ThousandsSpaces", "x;y\n7;1\u202F234,5\n8;-2\n"},
    {"ThousandsApostrophes", "x;y\n7;1'234.5\n8;-2\n"},
    {"Exponents", "x;y\n7e0;1,2345E+03\n+8;-20e\u22121\n"},
    {"Quoted",
     "\"x\",\"y\",z\n\"7\", \"1234.5\" ,\"a,\"\"b\"\"\n;\"\n8,-2,c\n"},
    {"InchMarks", "z,x,y\n5\" nail,7,1234.5\n\"big\" nail,8,-2\n"},
    {"RowNames", "\"\",\"x\",\"y\"\n\"1\",7,1234.5\n\"2\",8,-2\n"},
    {"UnheadedRowNames", "\"x\",\"y\"\n\"a\",7,1234.5\n\"b\",8,-2\n"},
    {"UnheadedRowNumbers", "x\ty\n1\t7\t1234.5\n2\t8\t-2\n"},
    {"Title", "Survey\nx,y\n7,1234.5\n8,-2\n"},
    {"PaddedTitle", "Survey,\n,\nx,y\n7,1234.5\n8,-2\n"},
    {"TitleThatIsAName", "Y\n\nx,y\n7,1234.5\n8,-2\n"},
    {"TitleWithDelimiters", "Soil; wet, dry, all\n\nx,y\n7,1234.5\n8,-2\n"},
    {"LongTitle", "A\nB\nC\nD\nE\nx;y\n7;1234,5\n8;-2\n"},
    {"Metadata", "Source,lab\nYear,2024\n\nx,y\n7,1234.5\n8,-2\n"},
    {"GroupHeadings", "Id,Values,\nx,y,z\n7,1234.5,1\n8,-2,1\n"},
    {"Comments", "# by hand, twice\nx,y\n7,1234.5\n# note\n8,-2\n"},
    {"CommentsWithDelimiters",
     "x,y\n# a, 1\n7,1234.5\n  # May, 2019\n## b, c, d\n#e,f,g\n8,-2\n"},
    {"CommentWithAQuote", "x,y\n7,1234.5\n# so, \"odd\n8,-2\n"},
    {"CommentThatNamesColumns", "# x, y\nx,y\n7,1234.5\n8,-2\n"},
    {"HashLabels", "#,x,y\n#12,7,1234.5\n#13 b,8,-2\n"},
    {"HashHeadingAndTabs", "#\tx\ty\n1\t7\t1234.5\n2\t8\t-2\n"},
    {"Colours", "c,x,y\n#ff0000,7,1234.5\n#abcdef,8,-2\n"},
    {"CmdStan",
     "# model = m\n#   file = a,b.json (Default)\n#\nlp__,x,y\n"
     "# Adaptation terminated\n# Diagonal elements of inverse mass matrix:\n"
     "# 0.5, 1.25, 1\n-1,7,1234.5\n-2,8,-2\n# \n#  Elapsed Time: 0.1 "
     "seconds\n"},
    {"WriteTable",
     "\"z\" \"x\" \"y\"\n\"1\" \"a b\" 7 1234.5\n\"2\" \"c\" 8 -2\n"},
    {"WriteTableWithCommas",
     "\"z\" \"x\" \"y\"\n\"1\" \"a, b\" 7 1234,5\n\"2\" \"c, d\" 8 -2\n"},
    {"WriteTableWithCommaInHeading",
     "\"m[1,2]\" \"x\" \"y\"\n1 7 1234.5\n1 8 -2\n"},
    {"WriteTableUnquoted", "x y\n1 7 1234.5\n2 8 -2\n"},
    {"AlignedColumns", "  x       y \n  7  1234.5\n# a note\n  8    -2  \n"},
    {"NumpySpaces", "# x y\n7.0e+00 1.2345e+03\n8.0e+00 -2.0e+00\n"},
    {"NumpyHeader", "# x,y\n7.0e+00,1.2345e+03\n8.0e+00,-2.0e+00\n"},
    {"SeparatorLine", "sep=;\nx;y\n7;1234,5\n8;-2\n"},
    {"BlankRows", "\nx,y\n\n7,1234.5\n  \n,\n8,-2\n,\n\n"},
    {"Spaces", " x ,\u00A0y\n 7, 1234.5\n8\u00A0,\t-2 \n"},
    {"LetterCase", "X,Y\n7,1234.5\n8,-2\n"},
    {"UnicodeMinus", "x,y\n7,1234.5\n8,\u22122\n"},
    {"TrailingDelimiters", "x,y,\n7,1234.5,\n8,-2,\n"},
    {"TrailingDelimitersInRows", "x,y\n7,1234.5,\n8,-2,\n"},
    {"TrailingDelimiterInHeader", "x,y,\n7,1234.5\n8,-2\n"},
    {"StrayNote", "x,y,,\n7,1234.5,,\n8,-2,,check\n"},
    {"FaultsInUnusedColumns", "a,x,a,y\nNA,7,,1234.5\n\"1,5\",8,2.5,-2\n"},
    {"NumbersAsHeadings", "x,2019,2020,y\n7,a,b,1234.5\n8,c,d,-2\n"},
    {"BracketedHeading", "[mg],x,y\n1,7,1234.5\n1,8,-2\n"},
    {"CodeFence", "```csv\nx,y\n7,1234.5\n8,-2\n```\n"},
};

INSTANTIATE_TEST_SUITE_P(Table, SameTable, testing::ValuesIn(forms),
                         [](const auto &info) { return info.param.name; });

TEST(Table, ReadsASingleColumn) {
  for (const char *text :
       {"y\n1.5\n-2\n\n", "y\n1,5\n-2\n", "y\n1,5\n-2,0\n", "y\n\"1,5\"\n-2\n",
        "Title\ny\n1.5\n-2\n", "Y\n\ny\n1.5\n-2\n", "A, B\n\ny\n1,5\n-2,0\n",
        "\"y\"\n\"1\",1.5\n\"2\",-2\n", "sep=;\ny\n1,5\n-2\n",
        "\"y\"\n\"1\" 1.5\n\"2\" -2\n", "y\n1 1.5\n2 -2\n", "# y\n1.5\n-2\n",
        "# a, b\ny\n1.5\n# c, 3\n-2\n"})
    EXPECT_EQ(read(text).reals, Reals({1.5, -2})) << text;
}

TEST(Table, ReadsStringsBooleansAndNoRows) {
  EXPECT_EQ(read("y,b\n\"a, \"\"b\"\"\nc\",1\n 007 ,1\n\"NA\",1\nZo\xEB,1\n",
                 stringArray)
                .strings,
            Strings({"a, \"b\"\nc", "007", "NA", "Zoë"}));
  EXPECT_EQ(read("Names\n\ny\nann\nbo\n", stringArray).strings,
            Strings({"ann", "bo"}));
  EXPECT_EQ(read("y\nTRUE\nFalse\n", intArray).ints, Ints({1, 0}));
  EXPECT_EQ(read("x;y\n0,5;T\n1;F\n", intArray).ints, Ints({1, 0}));
  EXPECT_EQ(read("T,F\n3,4\n", intArray, "T").ints, Ints{3});
  EXPECT_EQ(read("y\nT\nF\n", stringArray).strings, Strings({"T", "F"}));
  EXPECT_EQ(read("x,y\n").lengths, Lengths({Ints{0}}));
}

TEST(Table, MatchesHeadingsLoosely) {
  for (std::string heading :
       {"Log Radon", "log.radon", "LogRadon", "log-radon"})
    EXPECT_EQ(read(heading + ",z\n3,4\n", intArray, "log_radon").ints, Ints{3});
  EXPECT_EQ(read("GRÖSSE\n3\n", intArray, "grösse").ints, Ints{3});
  EXPECT_THAT(refusal("x_1_1\n3\n", intArray, "x_11"), HasSubstr("no data"));
  EXPECT_THAT(refusal("-y\n3\n"), HasSubstr("no data"));
}

TEST(Table, PrefersAnExactHeading) {
  EXPECT_EQ(read("n,N\n1,2\n", intArray, "n").ints, Ints{1});
  EXPECT_EQ(read("n,N\n1,2\n", intArray, "N").ints, Ints{2});
  EXPECT_THAT(refusal("A b,a.b\n1,2\n", intArray, "a_b"),
              HasSubstr("ambiguous"));
  EXPECT_THAT(refusal("y,y\n1,2\n"),
              HasSubstr("d:1:3: error: 'y' is given twice"));
}

TEST(Table, BindsAScalarOnlyFromOneRow) {
  EXPECT_EQ(read("x,y\n1,2\n", intScalar).ints, Ints{2});
  EXPECT_THAT(refusal("x,y\n1,2\n1,2\n", intScalar), HasSubstr("of 2 rows"));
  EXPECT_THAT(refusal("x,y\n1,2\n", intMatrix), HasSubstr("give it as JSON"));
}

TEST(Table, NamesTheRowOfABadValue) {
  EXPECT_THAT(refusal("T\n\nx;y\n1;2\n\n1;2,7\n", intArray),
              HasSubstr("d:6:3: error: 'y' at row 2 is 2,7, which is not a "
                        "whole number"));
  for (std::string missing : {"", "NA", "null", "\"\"", "#N/A"})
    for (ValueType type : {realArray, stringArray})
      EXPECT_THAT(refusal("x,y\n1,2\n1," + missing + "\n", type),
                  AllOf(HasSubstr("'y' at row 2"), HasSubstr("missing")));
  EXPECT_THAT(refusal("x,y\nNA,NA\n1,2\n"), HasSubstr("'y' at row 1 is NA"));
  for (std::string bad : {"5%", "$5", "(5)", "5-", "5 cm", "1 23", "0x10", "1e",
                          "--1", "1.2.3", "1,23,4", "#DIV/0!"})
    EXPECT_THAT(refusal("y;x\n" + bad + ";1\n2;1\n"),
                HasSubstr("row 1 is '" + bad + "', which is not a number"));
}

TEST(Table, NeverDropsAValueOfASingleColumn) {
  EXPECT_THAT(refusal("y\n1\n\n2\n"), HasSubstr("row 2 of 'y'"));
  EXPECT_THAT(refusal("y\n1\n\"\"\n"), HasSubstr("row 2 is empty"));
  EXPECT_THAT(refusal("y\n1\n#N/A\n"), HasSubstr("row 2 is #N/A"));
  EXPECT_THAT(refusal("y\nabc\n2\n"), HasSubstr("row 1 is 'abc'"));
}

TEST(Table, SettlesThreeDigitsAfterAMarkByTheOtherCells) {
  EXPECT_EQ(read("x,y\n1,1.234\n").reals, Reals{1.234});
  EXPECT_EQ(read("x;y\n1;1,234\n").reals, Reals{1.234});
  EXPECT_EQ(read("x;y\n0.5;1.234\n").reals, Reals{1.234});
  EXPECT_EQ(read("x;y\n0,5;1.234\n").reals, Reals{1234});
  EXPECT_EQ(read("x,y\n0.5,\"1,234\"\n").reals, Reals{1234});
  EXPECT_EQ(read("x\ty\n0,5\t1,234\n").reals, Reals{1.234});
  EXPECT_EQ(read("y\n\"1,234\"\n\"1,000,000\"\n").reals, Reals({1234, 1e6}));
  EXPECT_EQ(read("y\n1,234\n0,125\n").reals, Reals({1.234, 0.125}));
}

TEST(Table, StopsAtAnAmbiguousNumber) {
  for (const char *text : {"x,y\n1,\"1,234\"\n", "x;y\n1;1.234\n",
                           "x\ty\n1\t1,234\n", "x\ty\n0,5\t1.234\n"})
    EXPECT_THAT(refusal(text),
                AllOf(HasSubstr("ambiguous"), HasSubstr("1234")));
  EXPECT_THAT(refusal("x;y\n1;1,5\n1;2.5\n"), HasSubstr("mixes"));
  EXPECT_THAT(refusal("y\n1,5\n2,7\n"), HasSubstr("or a row name"));
}

TEST(Table, RefusesShiftedRows) {
  EXPECT_THAT(refusal("x,y\n1,2,5\n2,3,5\n"),
              HasSubstr("d:2:5: error: row 1 has 3 cells"));
  EXPECT_THAT(refusal("x,y,z\n1,2,3\n1,3\n"), HasSubstr("row 2 has 2 cells"));
  EXPECT_THAT(refusal("y,z\n1\n2\n3\n"), HasSubstr("row 1 has 1 cell"));
  EXPECT_THAT(refusal("y,z\n1,\"a\n2,b\n"),
              HasSubstr("d:2:3: error: the quote"));
  EXPECT_THAT(refusal("y,z\n1,\"a\n2,\"b\"\n"), HasSubstr("never closed"));
}

TEST(Table, RefusesRowsThatAreNotData) {
  EXPECT_THAT(refusal("x,y\na,1\nb,2\nTotal,3\n"), HasSubstr("totals"));
  EXPECT_EQ(read("x,y\ntotal,1\ntotal,2\n").reals, Reals({1, 2}));
  EXPECT_THAT(refusal("x,y\ns,cm\n1,2\n"), HasSubstr("row 1 is 'cm'"));
  EXPECT_THAT(refusal("x,y\n1,2\n\nx,y,z\n3,4,5\n6,7,8\n"),
              HasSubstr("row 2 has 3 cells"));
}

TEST(Table, RefusesASummaryBelowTheData) {
  for (std::string last : {"Mean,2", "All,3", "AVERAGE:,2", "Mean,2\nSD,1"})
    EXPECT_THAT(refusal("x,y\na,1\nb,2\n" + last),
                HasSubstr("d:4:1: error: row 3 is labelled"));
  EXPECT_THAT(refusal(",x,y\n1,a,1\n2,b,2\n3,All,3\n"), HasSubstr("d:4:3:"));
  EXPECT_EQ(read("y\nsome\nall\n", stringArray).strings,
            Strings({"some", "all"}));
}

TEST(Table, SpacesDoNotSplitAColumnThatTheModelNames) {
  EXPECT_EQ(
      read("full name\nAnn Lee\nBo Li\n", stringArray, "full_name").strings,
      Strings({"Ann Lee", "Bo Li"}));
  EXPECT_EQ(read("y\n3 234\n2 345\n").reals, Reals({3234, 2345}));
  EXPECT_THAT(refusal("y\n1 234\n2 345\n"),
              HasSubstr("d:2:1: error: this is ambiguous"));
  EXPECT_THAT(refusal("x y\n1 2\n3\n4 5\n"), HasSubstr("row 2 has 1 cell"));
}

std::string warningsOf(const std::string &text, const Reals &expected) {
  DataSet data;
  data.loadText(text, "d");
  data.get("x", stringArray, declaration);
  EXPECT_EQ(data.get("y", realArray, declaration).reals, expected) << text;
  std::string warnings;
  for (const Diagnostic &warning : data.warnings())
    warnings += warning.render("warning");
  return warnings;
}

TEST(Table, WarnsOnceOfARowThatMayBeMisjudged) {
  const std::tuple<const char *, Reals, const char *> cases[] = {
      {"x,y\na,1\n,\nb,2\n", {1, 2}, "d:3:1: warning: this row has no values"},
      {"x,y\na,1\n#lost in May,5\n",
       {1},
       "d:3:1: warning: this line is skipped"},
      {"x,y\na,1\n# 12,5\n", {1}, "d:3:1: warning: this line is skipped"},
      {"x,y\na,1\n#b,5\n", {1, 5}, "d:3:1: warning: this line is read as data"},
      {"x,y\nND,1\nSD,2\n", {1, 2}, "d:3:1: warning: row 2 is labelled 'SD'"},
      {"x,y\na,1\nAll sites,1\n", {1, 1}, "d:3:1: warning: row 2 is labelled"}};
  for (const auto &[text, values, start] : cases) {
    std::string warnings = warningsOf(text, values);
    EXPECT_THAT(warnings, testing::StartsWith(start));
    EXPECT_EQ(warnings.find("warning:"), warnings.rfind("warning:"));
  }
  for (const char *text : {"x,y\nA,3\n# recounted in May, 2019\nB,5\n",
                           "x,y\n,\nA,3\n\n#12,5\n,\n,\n"})
    EXPECT_EQ(warningsOf(text, {3, 5}), "");
}

TEST(Table, ChecksRowsPastThoseThatSettleTheLayout) {
  std::string text = "x,y\n";
  for (int row = 1; row <= 1000; ++row)
    text += "0," + std::to_string(row) + "\n";
  EXPECT_EQ(read(text, intArray).ints.at(999), 1000);
  EXPECT_THAT(refusal(text + "0,1,5\n"), HasSubstr("row 1001 has 3 cells"));
}

} // namespace
