#include "Fixtures.h"

using namespace ppl::runtime;
using namespace testing;

namespace {

DrawStore parse(const std::string &text) {
  return readDrawsCsv(Scratch().write("draws.csv", text));
}

std::string parseError(const std::string &text) {
  return errorOf([&] { parse(text); });
}

DrawStore storeOfNames(const std::vector<std::string> &names) {
  return makeStore({1}, names, [](size_t, size_t, size_t i) { return i; });
}

TEST(DrawsCsv, NumbersReadBackExactly) {
  std::vector<Cell> cells{intCell(0, INT64_MIN), intCell(0, (1LL << 53) + 1)};
  for (double value : {0.1, 1 / 3.0, -0.0, 5e-324, -2.2250738585072014e-308,
                       1.7976931348623157e308, 1e22, HUGE_VAL, -HUGE_VAL})
    cells.push_back(realCell(0, value));
  DrawStore store(1, false);
  addColumns(store.chain(0), {"x"});
  for (Cell cell : cells)
    addDraw(store.chain(0), {cell});
  size_t next = 0;
  parse(csvOf(store)).forEachDraw(0, [&](const Draw &draw) {
    EXPECT_EQ(draw.cells[0].word, cells[next++].word);
  });
  EXPECT_EQ(next, cells.size());
}

TEST(DrawsCsv, SpellsInfinitiesAndNaN) {
  DrawStore store(1, true);
  addColumns(store.chain(0), {"a", "b"});
  addDraw(store.chain(0), {realCell(0, INFINITY), realCell(1, -NAN)}, -1,
          -INFINITY);
  EXPECT_THAT(csvOf(store), EndsWith("\n1,1,1,-Inf,-1,Inf,NaN\n"));
  EXPECT_EQ(csvOf(parse(csvOf(store))), csvOf(store));
}

TEST(DrawsCsv, NamesStayTextInASpreadsheet) {
  EXPECT_THAT(csvOf(storeOfNames({"=1+1", "+a", "-a", "@a", "\ta", "'a", "lp__",
                                  "m[1,2]", "a\"b"})),
              HasSubstr("lp__,'=1+1,'+a,'-a,'@a,\"'\ta\",''a,'lp__,\"m[1,2]\","
                        "\"a\"\"b\"\n"));
}

TEST(DrawsCsv, AnyNameReadsBack) {
  std::vector<std::string> names{
      "=x",     "'=x",         "''=x",  "'",   "",       " a ", "lp__", "'lp__",
      ".chain", ".log_weight", ".draw", "a,b", "a;b",    "\"",  "a\nb", "\ra",
      "a\r\nb", "<b>",         "NA",    "1",   "\u03bc", "# x"};
  DrawStore read = parse(csvOf(storeOfNames(names)));
  std::vector<std::string> readNames;
  for (const Column &column : read.columns())
    readNames.push_back(column.name);
  EXPECT_EQ(readNames, names);
  EXPECT_FALSE(read.isWeighted());
}

const std::string clean = ".chain,.iteration,.draw,lp__,\"m[1,2]\",\u00e9\n"
                          "1,1,1,-1.5,0.25,\n"
                          "1,2,2,-2,1e-07,3\n"
                          "2,1,3,-3,,4\n";

TEST(DrawsCsv, ReadsWhatOtherProgramsSave) {
  for (const char *text : {
           // A spreadsheet.
           "\xEF\xBB\xBF.chain,.iteration,.draw,lp__,\"m[1,2]\",\u00e9,\r\n"
           "1,1,1,-1.5,0.25,,\r\n1,2,2,-2,1.00E-07,3,\r\n2,1,3,-3,,4,\r\n"
           ",,,,,,\r\n",
           // A German one, in Windows-1252.
           ".chain;.iteration;.draw;lp__;m[1,2];\xE9\r\n"
           "1;1;1;-1,5;0,25;\r\n1;2;2;-2;1,00E-07;3\r\n2;1;3;-3;;4",
           // R's write.csv.
           "\"\",\".chain\",\".iteration\",\".draw\",\"lp__\",\"m[1,2]\","
           "\"\u00e9\"\n\"1\",1,1,1,-1.5,0.25,NA\n\"2\",1,2,2,-2,1e-07,3\n"
           "\"3\",2,1,3,-3,NA,4\n",
           // R's write.table of a draws_df, which has the indices last.
           "\"lp__\"\t\"m[1,2]\"\t\"\u00e9\"\t\".chain\"\t\".iteration\"\n"
           "\"1\"\t-1.5\t0.25\tNA\t1\t1\n\"2\"\t-2\t1e-07\t3\t1\t2\n"
           "\"3\"\t-3\tNA\t4\t2\t1\n",
           // The same with its default of spaces, with and without quotes.
           "\".chain\" \"lp__\" \"m[1,2]\" \"\u00e9\"\n\"1\" 1 -1.5 0.25 NA\n"
           "\"2\" 1 -2 1e-07 3\n\"3\" 2 -3 NA 4\n",
           ".chain lp__ m[1,2] \u00e9\n1 1 -1.5 0.25 NA\n2 1 -2 1e-07 3\n"
           "3 2 -3 NA 4\n",
           // ArviZ, through pandas.
           ",chain,draw,lp__,\"m[1,2]\",\u00e9\n"
           "0,0,0,-1.5,0.25,\n1,0,1,-2,1e-7,3\n2,1,0,-3,,4\n",
           // CmdStanPy.
           "chain__,iter__,draw__,lp__,\"m[1,2]\",\u00e9\n"
           "1.0,1.0,1.0,-1.5,0.25,\n1.0,2.0,2.0,-2,1e-7,3\n2.0,1.0,3.0,-3,,4\n",
           // With a title, and a column of remarks.
           "sep=;\nRun 2, \"final\";;\n.chain;lp__;m[1,2];\u00e9;note\n"
           "1;-1,5;0,25;;odd\n1;-2;1e-7;3;\n2;-3;;4;run 2, again\n",
           // In capitals.
           ".CHAIN,.Iteration,LP__,\"m[1,2]\",\u00e9\n"
           "1,1,-1.5,0.25,\n1,2,-2,1e-7,3\n2,1,-3,,4\n",
           // Edited by hand.
           "# a run\r.chain, lp__, \"m[1,2]\" , \u00e9\r\r1, \u22121.5, "
           "\"0.25\",\r2, -3, , +4\r1, -2, 1e-7, 3\r",
       })
    EXPECT_EQ(csvOf(parse(text)), clean) << text;
}

TEST(DrawsCsv, ChainAndDrawAreAddressesInOurOwnFiles) {
  DrawStore store = parse(".chain,chain,draw\n1,0.5,2\n1,0.7,1\n");
  EXPECT_EQ(store.chainCount(), 1u);
  EXPECT_EQ(store.columns().size(), 2u);
  EXPECT_EQ(parse("m[1,2],net pay\n1,2\n").columns()[0].name, "m[1,2]");
  EXPECT_EQ(parse("net pay\n1\n").columns()[0].name, "net pay");
}

TEST(DrawsCsv, ReadsUtf16) {
  std::string wide = "\xFF\xFE";
  for (char byte : std::string("lp__\tx\r\n-1\t2.5\r\n"))
    wide += {byte, 0};
  EXPECT_THAT(csvOf(parse(wide)), EndsWith("lp__,x\n1,1,1,-1,2.5\n"));
}

TEST(DrawsCsv, WithoutAChainColumnThereIsOneChain) {
  DrawStore store = parse("z_12[3],y\n1,2\n3,4\n");
  EXPECT_EQ(store.chainCount(), 1u);
  EXPECT_EQ(store.drawCount(), 2u);
  EXPECT_EQ(store.columns()[0].family, "z_*[*]");
}

TEST(DrawsCsv, RowsAndLineNumbersSurviveRefills) {
  std::string text = "x,y\r\n";
  for (int i = 0; i < 200'000; ++i)
    text += concat("\"", i, "\",1\r\n");
  int64_t next = 0, wrong = 0;
  parse(text).forEachDraw(
      0, [&](const Draw &draw) { wrong += draw.cells[0].word != next++; });
  EXPECT_EQ(next, 200'000);
  EXPECT_EQ(wrong, 0);
  EXPECT_THAT(parseError(text + "1,?"), HasSubstr("draws.csv:200002:3:"));
}

TEST(DrawsCsv, ErrorsNameThePlaceAndTheCause) {
  std::pair<const char *, const char *> cases[] = {
      {"", "draws.csv: error: the file is empty"},
      {"1,2\n3,4\n", ":1:1: error: expected a header"},
      {"{\"a\": 1}", ":1:1: error: expected draws as CSV"},
      {"a,b,a\n", ":1:5: error: the column 'a' is repeated"},
      {"a,b\n1,2\n3", ":3:1: error: expected 2 cells"},
      {"a,b\n1,2,3\n", ":2:5: error: expected 2 cells"},
      {"a,b\n1,2x\n", ":2:3: error: expected a number in column 'b', but "
                      "found '2x'\n1,2x\n  ^"},
      {"\"a\nb\",c\n1,\x1b\n", ":3:3: error: expected a number in column 'c', "
                               "but found '\\x1b'"},
      {"a,b\n1,none\n2,3\n", ":2:3: error: expected a number in column 'b'"},
      {"a,b\n1,2\n3,none\n", ":3:3: error: expected a number in column 'b'"},
      {"a,b\nx,y\n", ":2:1: error: expected a number in column 'a'"},
      {"title\n\n.chain,b\n1,?\n", ":4:3: error: expected a number"},
      {"a,b\n\"1,234\",2\n", ":2:1: error: expected a number"},
      {"a,b\n1,\"2\n", ":2:3: error: this quote is never closed"},
      {"a,b\n\"1\"x,2\n", ":2:4: error: text follows the closing quote"},
      {"a;b\n1,5;1.234\n", ":2:5: error: the numbers hold both"},
      {"a,\n1,2\n", ":2:3: error: this cell's column has no name"},
      {".chain,a\n1.5,2\n", ":2:1: error: a chain's number must be whole"},
      {".chain,a\n,2\n", ":2:1: error: this row has no '.chain'"},
      {".log_weight,a\nNA,2\n", "this row has no '.log_weight'"},
      {".log_weight,a\nNaN,2\n", ":2:1: error: a log weight must be"},
      {".iteration,a\n2,0\n1,0\n", ":3:1: error: iteration 1 follows"},
  };
  for (auto [text, message] : cases)
    EXPECT_THAT(parseError(text), HasSubstr(message));
  Scratch scratch;
  EXPECT_THAT(errorOf([&] { readDrawsCsv(scratch.path("none.csv")); }),
              HasSubstr("none.csv': No such file"));
  EXPECT_THAT(errorOf([&] { readDrawsCsv(scratch.path(".")); }),
              HasSubstr("Is a directory"));
}

} // namespace
