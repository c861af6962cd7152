#include "ppl/Runtime/Data/TextFile.h"

#include "DataTesting.h"

using namespace ppl::runtime;
using namespace std::string_literals;

namespace {

template <typename Unit>
std::string encode(const std::basic_string<Unit> &text, bool isBigEndian) {
  std::string bytes;
  for (Unit unit : text)
    for (size_t i = 0; i < sizeof(Unit); ++i)
      bytes += static_cast<char>(unit >>
                                 8 * (isBigEndian ? sizeof(Unit) - 1 - i : i));
  return bytes;
}

std::string decode(const std::string &bytes) { return decodeText(bytes, "f"); }

std::string decodeError(const std::string &bytes) {
  return errorOf([&] { decode(bytes); });
}

TEST(DecodeText, TakesUtf8WithOrWithoutAMark) {
  EXPECT_EQ(decode("μ = 1\t😀"), "μ = 1\t😀");
  EXPECT_EQ(decode("\uFEFFμ = 1"), "μ = 1");
  EXPECT_EQ(decode(""), "");
  EXPECT_EQ(decode("x"), "x");
}

TEST(DecodeText, JoinsAccentsToTheirLetters) {
  EXPECT_EQ(decode("Zu\u0308rich, Vie\u0323\u0302t, \u0438\u0306"),
            "Z\u00FCrich, Vi\u1EC7t, \u0439");
  EXPECT_EQ(decode("\u0301x\u0304 =\u0338"), "\u0301x\u0304 =\u0338");
}

TEST(DecodeText, TakesUtf16AndUtf32OfEitherOrderWithOrWithoutAMark) {
  for (bool isBigEndian : {false, true}) {
    for (size_t start : {0, 1}) {
      std::u16string narrow = u"\uFEFFμ = 1 # 😀一\r\n";
      std::u32string wide = U"\uFEFFμ = 1 # 😀一\r\n";
      EXPECT_EQ(decode(encode(narrow.substr(start), isBigEndian)),
                "μ = 1 # 😀一\n");
      EXPECT_EQ(decode(encode(wide.substr(start), isBigEndian)),
                "μ = 1 # 😀一\n");
    }
  }
}

TEST(DecodeText, TakesWindows1252) {
  EXPECT_EQ(decode("Zo\xEB \x80 \x93q\x94"), "Zoë € “q”");
  // These two letters happen to be valid UTF-8.
  EXPECT_EQ(decode("\x93"
                   "CAF\xC9\x94 \xE9"),
            "“CAFÉ” é");
}

TEST(DecodeText, DoesNotTakeOtherCodePagesForWindows1252) {
  EXPECT_THAT(decodeError("x\n\xCC\xEE\xF1\xEA\xE2\xE0"),
              AllOf(HasSubstr("f:2:1: error"), HasSubstr("save it as UTF-8")));
  EXPECT_EQ(decode("\xFE\xFD\xF0ing \xB7\xB7\xB7\xB7"), "þýðing ····");
}

TEST(DecodeText, KeepsUtf8AroundAStrayByte) {
  EXPECT_EQ(decode("μ σ Zo\xEB"), "μ σ Zoë");
}

TEST(DecodeText, EndsLinesInLf) {
  EXPECT_EQ(decode("a\r\nb\rc\nd\r\r\ne\r\rf\r\n\r\n\x1A"),
            "a\nb\nc\nd\ne\n\nf\n\n");
}

TEST(DecodeText, RefusesDamagedText) {
  EXPECT_THAT(decodeError("\xFF\xFEx\0y"s), HasSubstr("cut short"));
  EXPECT_THAT(decodeError("\xFF\xFE\0\xD8x\0"s), HasSubstr("damaged"));
  EXPECT_THAT(decodeError("first line\nab\0c and more"s),
              HasSubstr("f:2:3: error: the file is binary or damaged"));
  EXPECT_THAT(decodeError("a\x81\x40"), HasSubstr("save it as UTF-8"));
}

TEST(DecodeText, NamesBinaryFormats) {
  EXPECT_THAT(decodeError("PK\3\4..."), HasSubstr("xlsx"));
  EXPECT_THAT(decodeError("\x1F\x8B\x08"), HasSubstr("gzip"));
  EXPECT_THAT(decodeError("X\n\0\0\0\3"s), HasSubstr("rds"));
  EXPECT_THAT(errorOf([] { decodeText("\x1F\x8B\x08", "d.RDS"); }),
              HasSubstr("R data file"));
  EXPECT_EQ(decode("PAR1,PAR2"), "PAR1,PAR2");
}

TEST(ReadTextFile, ReadsUpToTheLimit) {
  ScratchFile file("limit.txt", "abc\r\n");
  EXPECT_EQ(readTextFile(file.path, 5), "abc\n");
  EXPECT_THAT(errorOf([&] { readTextFile(file.path, 4); }),
              HasSubstr("larger than the limit of 4 bytes"));
}

TEST(ReadTextFile, ExplainsWhatItCannotRead) {
  EXPECT_THAT(errorOf([] { readTextFile("no/such.csv", 9); }),
              HasSubstr("no/such.csv: error: cannot read the file: No such"));
  EXPECT_THAT(errorOf([] { readTextFile(testing::TempDir(), 9); }),
              HasSubstr("directory"));
  EXPECT_THAT(errorOf([] { readTextFile("/dev/zero", 1 << 30); }),
              HasSubstr("binary"));
}

class PipedInput : public testing::Test {
protected:
  void feed(const std::string &bytes) {
    int ends[2];
    ASSERT_EQ(pipe(ends), 0);
    ASSERT_EQ(write(ends[1], bytes.data(), bytes.size()),
              static_cast<ssize_t>(bytes.size()));
    close(ends[1]);
    dup2(ends[0], STDIN_FILENO);
    close(ends[0]);
  }
  void TearDown() override {
    dup2(savedInput, STDIN_FILENO);
    close(savedInput);
    clearerr(stdin);
  }

  int savedInput = dup(STDIN_FILENO);
};

TEST_F(PipedInput, IsReadAsADash) {
  feed("y\r\n1\r\n2.7\r\n");
  DataSet data;
  data.load("-");
  EXPECT_EQ(data.get("y", realArray, declaration).reals, Reals({1, 2.7}));
  EXPECT_THAT(errorOf([&] { data.get("y", intArray, declaration); }),
              HasSubstr("<stdin>:3:1: error"));
  EXPECT_THAT(errorOf([&] { data.load("-"); }), HasSubstr("only once"));
}

TEST_F(PipedInput, IsHeldToTheLimit) {
  feed("123456");
  EXPECT_THAT(errorOf([] { readTextFile("-", 5); }), HasSubstr("limit"));
}

} // namespace
