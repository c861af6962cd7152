#include "ppl/Runtime/Model/TextPool.h"

namespace ppl::runtime {

const Text *TextPool::intern(std::string_view chars) {
  std::lock_guard lock(mutex);
  if (auto found = byChars.find(chars); found != byChars.end())
    return found->second;
  const Text &text = texts.emplace_back(Text{std::string(chars), texts.size()});
  byChars.emplace(text.chars, &text);
  return &text;
}

} // namespace ppl::runtime
