// Data from a JSON file, whose keys match exactly, as in Stan.

#include "DataSource.h"
#include "Json.h"

namespace ppl::runtime {
namespace {

class JsonSource : public DataSource {
public:
  JsonSource(std::string text, const std::string &fileName)
      : DataSource(fileName), object(std::move(text), fileName) {}

  std::vector<Match> find(const std::string &name) const override {
    std::vector<Match> matches;
    for (size_t i = 0; i < object.members().size(); ++i)
      if (object.members()[i].key == name)
        matches.push_back({i, true});
    return matches;
  }

  std::vector<std::string> names() const override {
    std::vector<std::string> keys;
    for (const JsonObject::Member &member : object.members())
      keys.push_back(member.key);
    return keys;
  }

  Place placeOf(size_t entry) const override {
    return object.locator().at(object.members()[entry].keyOffset);
  }

  Value read(size_t entry, const std::string &name,
             ValueType type) const override {
    return object.read(object.members()[entry], ValueBuilder(name, type));
  }

private:
  JsonObject object;
};

} // namespace

std::unique_ptr<DataSource> makeJsonSource(std::string text,
                                           const std::string &fileName) {
  return std::make_unique<JsonSource>(std::move(text), fileName);
}

} // namespace ppl::runtime
