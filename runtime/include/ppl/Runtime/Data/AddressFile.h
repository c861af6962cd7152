// Files that give values by address: --observe, --init and --trace.

#ifndef PPL_RUNTIME_DATA_ADDRESSFILE_H
#define PPL_RUNTIME_DATA_ADDRESSFILE_H

#include "ppl/Runtime/Data/Value.h"
#include "ppl/Runtime/Support/Error.h"

#include <string>
#include <vector>

namespace ppl::runtime {

struct AddressValue {
  std::string address;
  /// A number or an array of numbers: ints if all are whole and fit in 64
  /// bits, else reals. R writes 3 as `[3]` or `[3]` as 3, so a reader should
  /// take either for the other.
  Value value;
  /// Where the address stands in the file.
  Place place;
};

/// Reads a JSON object from address to value, in the order of the file.
std::vector<AddressValue> readAddressFile(const std::string &path);

/// The same for the contents of such a file.
std::vector<AddressValue> parseAddressFile(std::string bytes,
                                           const std::string &fileName);

} // namespace ppl::runtime

#endif // PPL_RUNTIME_DATA_ADDRESSFILE_H
