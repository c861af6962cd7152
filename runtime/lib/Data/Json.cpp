#include "Json.h"

#include "JsonStream.h"
#include "ppl/Runtime/Support/Format.h"

#include <rapidjson/reader.h>

#include <utility>

namespace ppl::runtime {

// "In situ" decodes strings into the stream's buffer. RapidJSON 1.1's own
// buffer does arithmetic on a null pointer, which UBSan stops at.
constexpr unsigned parseFlags =
    rapidjson::kParseInsituFlag | rapidjson::kParseTrailingCommasFlag;

// NOLINTBEGIN(readability-identifier-naming): RapidJSON's names.
namespace {

/// Lists the members of the outermost object.
struct Indexer : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Indexer> {
  Indexer(const JsonStream &stream, std::vector<JsonObject::Member> &members)
      : stream(stream), members(members) {}

  bool Key(const char *key, size_t size, bool) {
    if (depth == 1)
      members.push_back({composeAccents({key, size}), stream.tokenOffset()});
    return true;
  }
  bool Default() {
    ++startValue().scalarCount;
    return true;
  }
  bool StartObject() {
    if (depth > 0)
      startValue();
    return descend();
  }
  bool StartArray() {
    unsigned &rank = startValue().rank;
    rank = std::max(rank, depth);
    return descend();
  }
  bool EndObject(size_t) { return ascend(); }
  bool EndArray(size_t) { return ascend(); }

  JsonObject::Member &startValue() {
    if (depth == 0)
      throw Error("expected a JSON object of names and values, such as "
                  "{\"y\": [1, 2]}; write a table by columns, or as CSV");
    if (depth == 1)
      members.back().valueOffset = stream.tokenOffset();
    return members.back();
  }
  // The limit also bounds the recursion of the parser.
  bool descend() {
    if (depth++ > maxJsonDepth)
      throw Error(concat("arrays and objects are nested deeper than the limit "
                         "of ",
                         maxJsonDepth));
    return true;
  }
  bool ascend() {
    --depth;
    return true;
  }

  const JsonStream &stream;
  std::vector<JsonObject::Member> &members;
  unsigned depth = 0;
};

/// Hands one value to a builder.
struct Converter : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Converter> {
  Converter(const JsonStream &stream, ValueBuilder &builder)
      : stream(stream), builder(builder) {}

  bool Default() {
    std::string_view token = stream.bareToken();
    if (builder.wantsStrings() && !isMissingMark(token))
      builder.fail(
          concat("is ", excerpt(token), ", but a string needs double quotes"));
    builder.addNumberText(token);
    return true;
  }
  bool String(const char *text, size_t size, bool) {
    if (builder.wantsStrings())
      builder.addString({text, size});
    else
      builder.addNumberText({text, size});
    return true;
  }
  bool StartObject() {
    builder.fail("is a JSON object, not a value or an array; from pandas, "
                 "write to_dict(\"list\")");
  }
  bool StartArray() {
    builder.openArray();
    return true;
  }
  bool EndArray(size_t) {
    builder.closeArray();
    return true;
  }

  const JsonStream &stream;
  ValueBuilder &builder;
};

} // namespace
// NOLINTEND(readability-identifier-naming)

static const char *explainSyntaxError(rapidjson::ParseErrorCode code,
                                      std::string_view rest) {
  using namespace rapidjson;
  if (code == kParseErrorDocumentEmpty)
    return "the file is empty";
  if (rest.empty())
    return "the file ends too early; it may have been cut short";
  if (rest.starts_with("\u201C") || rest.starts_with("\u201D"))
    return "curly quotes must be straight ones (\")";
  if (rest.starts_with('\''))
    return "single quotes must be double ones (\"); from Python, write with "
           "json.dump";
  switch (code) {
  case kParseErrorDocumentRootNotSingular:
    return "more text follows the object; a file holds one object";
  case kParseErrorObjectMissName:
    return "expected a name in double quotes";
  case kParseErrorObjectMissColon:
    return "expected ':' after the name";
  case kParseErrorObjectMissCommaOrCurlyBracket:
    return "expected ',' or '}'";
  case kParseErrorArrayMissCommaOrSquareBracket:
    return "expected ',' or ']'";
  case kParseErrorStringUnicodeEscapeInvalidHex:
  case kParseErrorStringUnicodeSurrogateInvalid:
    return "this \\u escape is not a letter";
  case kParseErrorStringEscapeInvalid:
  case kParseErrorStringInvalidEncoding:
  case kParseErrorStringMissQuotationMark:
    return rest.starts_with('\\')
               ? "unknown escape; write a backslash as \\\\"
               : "a string lacks its closing quote, or holds a raw tab or "
                 "line break";
  default:
    return "expected a value";
  }
}

/// R's jsonlite writes an empty list so, as it cannot tell that it has names.
static bool isEmptyArray(std::string_view text) {
  JsonStream stream(text, 0);
  struct OneArray : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, OneArray> {
    // NOLINTBEGIN(readability-identifier-naming): RapidJSON's names.
    bool Default() { return false; }
    bool StartArray() { return !std::exchange(isOpen, true); }
    bool EndArray(size_t) { return true; }
    // NOLINTEND(readability-identifier-naming)
    bool isOpen = false;
  } handler;
  return !rapidjson::Reader().Parse<parseFlags>(stream, handler).IsError();
}

JsonObject::JsonObject(std::string contents, std::string name)
    : text(std::move(contents)), fileName(std::move(name)) {
  if (isEmptyArray(text))
    return;
  JsonStream stream(text, 0);
  Indexer indexer(stream, index);
  rapidjson::ParseResult result;
  try {
    result = rapidjson::Reader().Parse<parseFlags>(stream, indexer);
  } catch (Error &error) {
    error.diagnostic.place = locator().at(stream.tokenOffset());
    throw;
  }
  if (result.IsError()) {
    std::string_view rest = std::string_view(text).substr(result.Offset());
    throw Error(
        locator().at(result.Offset()),
        concat("invalid JSON: ", explainSyntaxError(result.Code(), rest)));
  }
}

Value JsonObject::read(const Member &member, ValueBuilder builder) const {
  constexpr unsigned flags = parseFlags | rapidjson::kParseStopWhenDoneFlag;
  JsonStream stream(text, member.valueOffset);
  Converter converter(stream, builder);
  builder.reserve(member.scalarCount);
  bool isParsed = false;
  try {
    // The constructor has checked the syntax.
    rapidjson::Reader().Parse<flags>(stream, converter);
    isParsed = true;
    return builder.finish();
  } catch (Error &error) {
    bool blamesWhole = isParsed || text[stream.tokenOffset()] == ']';
    error.diagnostic.place =
        locator().at(blamesWhole ? member.valueOffset : stream.tokenOffset());
    throw;
  }
}

} // namespace ppl::runtime
