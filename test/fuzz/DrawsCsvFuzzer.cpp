// Any bytes are refused with an Error, or else can be summarised.

#include "ppl/Runtime/Draws/DrawsCsv.h"
#include "ppl/Runtime/Draws/SummaryFormat.h"
#include "ppl/Runtime/Report/Report.h"
#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <cstdlib>
#include <sys/mman.h>
#include <unistd.h>

using namespace ppl::runtime;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  static int file = memfd_create("draws.csv", 0);
  if (ftruncate(file, 0) != 0 ||
      pwrite(file, bytes, size, 0) != static_cast<ssize_t>(size))
    std::abort();
  try {
    DrawStore store = readDrawsCsv(concat("/proc/self/fd/", file));
    Summary summary = summarise(store);
    formatSummaryTable(summary, 4);
    formatSummaryJson(summary);
    renderReport(store, summary, "fuzz");
  } catch (const Error &error) {
    error.diagnostic.render("error");
  }
  return 0;
}
