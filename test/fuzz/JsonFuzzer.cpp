// Fuzzes the reading of JSON, as data and as values by address.

#include "FuzzChecks.h"
#include "ppl/Runtime/Data/AddressFile.h"

using namespace ppl::runtime;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  std::string bytes(data, data + size);
  checkDataFile(bytes, "data.json", /*maxRank=*/2);
  try {
    for (const AddressValue &entry : parseAddressFile(bytes, "trace.json"))
      checkValue(entry.value);
  } catch (const Error &error) {
    checkError(error);
  }
  return 0;
}
