#include "ppl/Runtime/Data/AddressFile.h"

#include "FileKind.h"
#include "Json.h"
#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Runtime/Support/Format.h"

#include <unordered_map>

namespace ppl::runtime {

static std::vector<AddressValue> readAddresses(std::string text,
                                               const std::string &fileName) {
  blankCodeFence(text);
  JsonObject object(std::move(text), fileName);
  Locator locator = object.locator();
  std::vector<AddressValue> values;
  values.reserve(object.members().size());
  std::unordered_map<std::string_view, size_t> indexOfAddress;
  for (const JsonObject::Member &member : object.members()) {
    Place place = locator.at(member.keyOffset);
    auto [first, isNew] = indexOfAddress.emplace(member.key, values.size());
    if (!isNew)
      throw Error(Diagnostic{
          place,
          concat("the address ", quote(member.key), " is given twice"),
          {{values[first->second].place, "it is first given here"}}});
    ValueBuilder builder(member.key, {ScalarType::Real, member.rank});
    builder.preferInts();
    values.push_back({member.key, object.read(member, std::move(builder)),
                      std::move(place)});
  }
  return values;
}

std::vector<AddressValue> readAddressFile(const std::string &path) {
  return readAddresses(readTextFile(path, maxDataFileBytes), displayName(path));
}

std::vector<AddressValue> parseAddressFile(std::string bytes,
                                           const std::string &fileName) {
  if (bytes.size() > maxDataFileBytes)
    rejectLargeFile(fileName, maxDataFileBytes);
  return readAddresses(decodeText(std::move(bytes), fileName), fileName);
}

} // namespace ppl::runtime
