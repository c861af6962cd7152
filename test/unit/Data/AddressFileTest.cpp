#include "ppl/Runtime/Data/AddressFile.h"

#include "DataTesting.h"

#include <cmath>

using namespace ppl::runtime;

namespace {

std::string parseError(const std::string &text) {
  return errorOf([&] { parseAddressFile(text, "t"); });
}

TEST(AddressFile, ReadsValuesInOrderWithTheirPlaces) {
  ScratchFile file("trace.json",
                   "\uFEFF{\"z_1\": 1.0,\r\n \"w\": [1, 0.5, \"-inf\"],\r\n"
                   " \"n\": [true, 9007199254740993], \"big\": 1e19}");
  std::vector<AddressValue> values = readAddressFile(file.path);
  ASSERT_EQ(values.size(), 4u);
  EXPECT_EQ(values[0].address, "z_1");
  EXPECT_EQ(values[0].value.type, intScalar);
  EXPECT_EQ(values[0].value.ints, Ints{1});
  EXPECT_EQ(values[0].value.reals, Reals());
  EXPECT_EQ(values[1].value.type, realArray);
  EXPECT_EQ(values[1].value.lengths, Lengths({Ints{3}}));
  EXPECT_EQ(values[1].value.reals, Reals({1, 0.5, -HUGE_VAL}));
  EXPECT_EQ(values[1].value.ints, Ints());
  EXPECT_EQ(values[1].place.file, file.path);
  EXPECT_EQ(values[1].place.line, 2);
  EXPECT_EQ(values[1].place.column, 2);
  EXPECT_EQ(values[2].value.ints, Ints({1, 9007199254740993}));
  EXPECT_EQ(values[3].value.reals, Reals{1e19});
}

TEST(AddressFile, TakesAnEmptyObject) {
  EXPECT_TRUE(parseAddressFile("{}", "t").empty());
}

TEST(AddressFile, RefusesWhatIsNotOneNumberOrArrayAnAddress) {
  EXPECT_THAT(parseError(R"({"a": null})"), HasSubstr("'a' is null"));
  EXPECT_THAT(parseError(R"({"a": [1, "x"]})"), HasSubstr("index 2 is 'x'"));
  EXPECT_THAT(parseError(R"({"a": {"b": 1}})"), HasSubstr("JSON object"));
  EXPECT_THAT(parseError(R"({"a": 1, "\u0061": 1})"),
              HasSubstr("t:1:10: error: the address 'a' is given twice"));
  EXPECT_THAT(parseError("a,b\n1,2\n"), HasSubstr("expected a JSON object"));
  EXPECT_THAT(parseError(""), HasSubstr("empty"));
}

} // namespace
