// A JSON object whose values are converted on demand.

#ifndef PPL_RUNTIME_LIB_DATA_JSON_H
#define PPL_RUNTIME_LIB_DATA_JSON_H

#include "Text.h"
#include "ValueBuilder.h"

namespace ppl::runtime {

constexpr unsigned maxJsonDepth = 100;

/// Keeps the text and an index of its keys. A value is parsed again when it is
/// asked for, so no tree is ever held.
class JsonObject {
public:
  struct Member {
    std::string key;
    size_t keyOffset = 0;
    size_t valueOffset = 0;
    size_t scalarCount = 0;
    /// The depth of the deepest array.
    unsigned rank = 0;
  };

  /// Throws unless `text` is one object.
  JsonObject(std::string text, std::string fileName);

  const std::vector<Member> &members() const { return index; }
  Locator locator() const { return {text, fileName}; }
  Value read(const Member &member, ValueBuilder builder) const;

private:
  std::string text;
  std::string fileName;
  std::vector<Member> index;
};

} // namespace ppl::runtime

#endif // PPL_RUNTIME_LIB_DATA_JSON_H
