#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/JsonValue.h"
#include "ppl/Runtime/Support/JsonWriter.h"

#include <cmath>
#include <gtest/gtest.h>

using namespace ppl::runtime;

namespace {

TEST(JsonWriter, AnyTextAndAnyRealGiveValidJson) {
  JsonWriter json;
  json.object([&] {
    json.field("a\xFF", std::string_view("\"\0", 2));
    json.key("reals").values(std::vector<double>{3, NAN, -INFINITY});
    json.field("seed", UINT64_MAX);
    json.field("absent", std::optional<int>());
    json.field("flag", true);
  });
  EXPECT_EQ(json.text(),
            "{\"a\uFFFD\":"
            R"("\"\u0000","reals":[3.0,null,"-Infinity"],)"
            R"("seed":18446744073709551615,"absent":null,"flag":true})");
}

TEST(JsonValue, ReadsWhatTheWriterWrote) {
  JsonWriter writer(JsonWriter::Layout::Indented);
  writer.object([&] {
    writer.key("ints").values(std::vector{INT64_MIN, INT64_MAX});
    writer.key("inner").object([&] { writer.field("text", "\u03bc\n"); });
    writer.field("real", 1 / 3.0);
    writer.field("flag", false);
  });
  JsonValue json = JsonValue::parse(writer.text().c_str()).value();
  EXPECT_EQ(json["ints"][0].asInt(), INT64_MIN);
  EXPECT_EQ(json["ints"][1].asInt(), INT64_MAX);
  EXPECT_EQ(json["inner"]["text"].asText(), "\u03bc\n");
  EXPECT_EQ(json["real"].asReal(), 1 / 3.0);
  EXPECT_FALSE(json["flag"].asBool());
  EXPECT_EQ(json[1].key(), "inner");
  EXPECT_FALSE(json.contains("text"));
}

TEST(JsonValue, RefusesWhatIsNotThere) {
  EXPECT_FALSE(JsonValue::parse("{\"a\": [1"));
  JsonValue json = JsonValue::parse("{\"a\": [1]}").value();
  EXPECT_THROW(json["b"], Error);
  EXPECT_THROW(json["a"][1], Error);
  EXPECT_THROW(json["a"][0].asText(), Error);
}

} // namespace
