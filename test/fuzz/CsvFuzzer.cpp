// Fuzzes the decoding of text and the reading of CSV and TSV data.

#include "FuzzChecks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  ppl::runtime::checkDataFile({data, data + size}, "data.csv", /*maxRank=*/1);
  return 0;
}
