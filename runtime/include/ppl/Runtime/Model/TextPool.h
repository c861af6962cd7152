// Strings, kept once each so that equal text is one pointer.

#ifndef PPL_RUNTIME_MODEL_TEXTPOOL_H
#define PPL_RUNTIME_MODEL_TEXTPOOL_H

#include <deque>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace ppl::runtime {

struct Text {
  std::string chars;
  /// Small and dense, but its order depends on the timing of threads.
  size_t index;
};

/// Shared by all threads of a run.
class TextPool {
public:
  const Text *intern(std::string_view chars);

private:
  std::mutex mutex;
  std::deque<Text> texts;
  std::unordered_map<std::string_view, const Text *> byChars;
};

/// A map from text, in which every key is present.
template <typename T>
class TextMap {
public:
  T &operator[](const Text *text) {
    if (text->index >= values.size())
      values.resize(text->index + 1);
    return values[text->index];
  }

private:
  std::vector<T> values;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_MODEL_TEXTPOOL_H
