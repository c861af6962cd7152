#include "ppl/Runtime/Support/Memory.h"

#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/Format.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <sys/resource.h>
#include <unistd.h>

namespace ppl::runtime {

namespace fs = std::filesystem;

/// A group is also bound by those above it. In a container, the folder is the
/// container's own group, and the host's path to that may not exist under it.
static double leastLimit(fs::path folder, const fs::path &group,
                         const char *limitFile) {
  double least = INFINITY;
  for (const fs::path &step : group) {
    folder /= step.relative_path();
    // No limit is written as "max".
    if (double limit; std::ifstream(folder / limitFile) >> limit)
      least = std::min(least, limit);
  }
  return least;
}

double controlGroupMemoryLimit(const std::string &root) {
  fs::path version1Group = "/", version2Group = "/";
  std::ifstream memberships(fs::path(root) / "proc/self/cgroup");
  for (std::string id, controllers, group;
       std::getline(memberships, id, ':') &&
       std::getline(memberships, controllers, ':') &&
       std::getline(memberships, group);) {
    if (controllers.empty())
      version2Group = group;
    else if (concat(",", controllers, ",").find(",memory,") !=
             std::string::npos)
      version1Group = group;
  }
  fs::path mount = fs::path(root) / "sys/fs/cgroup";
  return std::min(
      leastLimit(mount / "memory", version1Group, "memory.limit_in_bytes"),
      leastLimit(mount, version2Group, "memory.max"));
}

static double availableBytes() {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                 static_cast<double>(sysconf(_SC_PAGESIZE));
  for (auto resource : {RLIMIT_DATA, RLIMIT_AS})
    if (rlimit limit; getrlimit(resource, &limit) == 0)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return std::min(bytes, controlGroupMemoryLimit());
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
