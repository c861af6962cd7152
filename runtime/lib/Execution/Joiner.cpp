#include "ppl/Runtime/Execution/Joiner.h"

#include "ppl/Runtime/Support/Format.h"

namespace ppl::runtime {

size_t Joiner::Hash::operator()(const Parts &parts) const {
  uint64_t hash = 0;
  for (Word part : parts)
    hash = std::rotl((hash + part) * 0x9E3779B97F4A7C15, 29);
  return hash;
}

const Text *Joiner::build(int64_t pattern, const Parts &parts,
                          PlaceId place) const {
  std::string text;
  const Word *part = parts.data();
  for (const auto &piece : model.description.joins[pattern].getPieces()) {
    if (piece.kind == AddressPattern::Kind::Literal)
      text += piece.text;
    else if (piece.kind == AddressPattern::Kind::Int)
      text += std::to_string(*part++);
    else
      text += fromWord<const Text *>(*part++)->chars;
  }
  if (text.size() > Limits::textBytes)
    throw Error(model.description.diagnose(
        place, concat("this string has ", text.size(),
                      " bytes, more than the limit of ", Limits::textBytes)));
  return model.texts.intern(text);
}

const Text *Joiner::lookUp(int64_t pattern, Word first, Word second, Word third,
                           PlaceId place) {
  Parts parts = {first, second, third};
  Cache &cache = caches[pattern];
  // Counters fill the table in order; a stray large int must not inflate it.
  auto index = static_cast<uint64_t>(first);
  if ((second | third) == 0 && index < 2 * cache.bySmallInt.size() + 1024) {
    if (index >= cache.bySmallInt.size())
      cache.bySmallInt.resize(index + 1);
    return cache.bySmallInt[index] = build(pattern, parts, place);
  }
  const Text *&text = cache.byParts[parts];
  if (!text)
    text = build(pattern, parts, place);
  return text;
}

} // namespace ppl::runtime
