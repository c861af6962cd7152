#include "ppl/Runtime/Support/Memory.h"

#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sys/resource.h>
#include <unistd.h>

namespace ppl::runtime {

static double availableBytes() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                 static_cast<double>(sysconf(_SC_PAGESIZE));
  for (auto resource : {RLIMIT_DATA, RLIMIT_AS})
    if (rlimit limit; getrlimit(resource, &limit) == 0)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  if (double cap; std::ifstream("/sys/fs/cgroup/memory.max") >> cap)
    bytes = std::min(bytes, cap);
  return bytes;
}

void requireMemory(double bytes, std::string_view what,
                   std::string_view option) {
  constexpr double megabyte = 1e6, alwaysAvailable = 64 * megabyte;
  if (bytes <= alwaysAvailable || bytes <= availableBytes())
    return;
  throw Error(concat(what, " need at least ", std::llround(bytes / megabyte),
                     " MB of memory, but there are only ",
                     std::llround(availableBytes() / megabyte), " MB; lower ",
                     option));
}

} // namespace ppl::runtime
