// macOS stores an accent apart from its letter, and keyboards type the two as
// one. They look the same, so they must compare equal. ICU would do this for
// every script, but would add 30 MB to each program that a model is built into.

#include "Text.h"

#include <algorithm>

namespace ppl::runtime {

namespace {
/// `bases[i]` followed by `mark` is `composed[i]`.
struct Accent {
  char16_t mark;
  std::u16string_view bases, composed;
};
} // namespace

constexpr Accent accents[] = {
    {0x300, u"AEIOUaeiouЕИеиÂâĂăÊêÔôƠơƯưYy", u"ÀÈÌÒÙàèìòùЀЍѐѝẦầẰằỀềỒồỜờỪừỲỳ"},
    {0x301, u"AEIOUYaeiouyCcLlNnRrSsZzΑΕΗΙΟΥΩϊαεηιϋουωГКгкÂâĂăÊêÔôƠơƯư",
     u"ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźΆΈΉΊΌΎΏΐάέήίΰόύώЃЌѓќẤấẮắẾếỐốỚớỨứ"},
    {0x302, u"AEIOUaeiouCcGgHhJjSsWwYyẠạẸẹỌọ",
     u"ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷẬậỆệỘộ"},
    {0x303, u"ANOanoIiUuÂâĂăEeÊêÔôƠơƯưYy", u"ÃÑÕãñõĨĩŨũẪẫẴẵẼẽỄễỖỗỠỡỮữỸỹ"},
    {0x304, u"AaEeIiOoUu", u"ĀāĒēĪīŌōŪū"},
    {0x306, u"AaEeGgIiOoUuУИиуẠạ", u"ĂăĔĕĞğĬĭŎŏŬŭЎЙйўẶặ"},
    {0x307, u"CcEeGgIZz", u"ĊċĖėĠġİŻż"},
    {0x308, u"AEIOUaeiouyYΙΥιυЕІеі", u"ÄËÏÖÜäëïöüÿŸΪΫϊϋЁЇёї"},
    {0x309, u"AaÂâĂăEeÊêIiOoÔôƠơUuƯưYy", u"ẢảẨẩẲẳẺẻỂểỈỉỎỏỔổỞởỦủỬửỶỷ"},
    {0x30A, u"AaUu", u"ÅåŮů"},
    {0x30B, u"OoUu", u"ŐőŰű"},
    {0x30C, u"CcDdEeLlNnRrSsTtZz", u"ČčĎďĚěĽľŇňŘřŠšŤťŽž"},
    {0x31B, u"OoUu", u"ƠơƯư"},
    {0x323, u"AaEeIiOoƠơUuƯưYy", u"ẠạẸẹỊịỌọỢợỤụỰựỴỵ"},
    {0x326, u"SsTt", u"ȘșȚț"},
    {0x327, u"CcGgKkLlNnRrSsTt", u"ÇçĢģĶķĻļŅņŖŗŞşŢţ"},
    {0x328, u"AaEeIiUu", u"ĄąĘęĮįŲų"},
};

/// The first byte in UTF-8 of U+0300 to U+033F, which hold all these marks.
constexpr char markLead = '\xCC';

static bool isContinuation(char byte) { return (byte & 0xC0) == 0x80; }

/// Puts the accent on the last letter of `text`, if one letter has both.
static bool addAccent(std::string &text, char16_t mark) {
  const Accent *accent = std::ranges::find(accents, mark, &Accent::mark);
  for (size_t i = 0; accent != std::end(accents) && i < accent->bases.size();
       ++i) {
    std::string base;
    appendUtf8(base, accent->bases[i]);
    if (text.ends_with(base)) {
      text.resize(text.size() - base.size());
      appendUtf8(text, accent->composed[i]);
      return true;
    }
  }
  return false;
}

std::string composeAccents(std::string text) {
  if (text.find(markLead) == text.npos)
    return text;
  std::string composed;
  composed.reserve(text.size());
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == markLead && isContinuation(text[i + 1]) &&
        addAccent(composed, 0x300 | (text[i + 1] & 0x3F)))
      ++i;
    else
      composed += text[i];
  }
  return composed;
}

} // namespace ppl::runtime
