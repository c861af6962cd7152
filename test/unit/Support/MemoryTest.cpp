#include "ppl/Runtime/Support/Memory.h"

#include <cmath>
#include <filesystem>
#include <fstream>
#include <gtest/gtest.h>
#include <map>

namespace {

/// `files` are named from the folder where the control groups are mounted.
double limitWith(const std::string &memberships,
                 std::map<std::string, std::string> files) {
  std::string root = testing::TempDir() + "ppl-test-XXXXXX";
  EXPECT_NE(mkdtemp(root.data()), nullptr);
  files["../../../proc/self/cgroup"] = memberships;
  for (const auto &[name, text] : files) {
    auto path = (std::filesystem::path(root) / "sys/fs/cgroup" / name)
                    .lexically_normal();
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << "\n";
  }
  double limit = ppl::runtime::controlGroupMemoryLimit(root);
  std::filesystem::remove_all(root);
  return limit;
}

TEST(ControlGroup, TheLeastLimitOnTheWayToANestedGroupHolds) {
  EXPECT_EQ(
      limitWith("0::/jobs/job:7/step", {{"jobs/memory.max", "9000"},
                                        {"jobs/job:7/memory.max", "2000"},
                                        {"jobs/job:7/step/memory.max", "max"},
                                        {"jobs/job:8/memory.max", "1000"}}),
      2000);
}

TEST(ControlGroup, Version1HasItsOwnTreeForMemory) {
  EXPECT_EQ(limitWith("5:cpu,cpuacct:/other\n4:memory:/job\n0::/",
                      {{"memory/memory.limit_in_bytes", "9223372036854771712"},
                       {"memory/other/memory.limit_in_bytes", "1000"},
                       {"memory/job/memory.limit_in_bytes", "3000"}}),
            3000);
}

TEST(ControlGroup, AContainerSeesItsOwnGroupAtTheTop) {
  EXPECT_EQ(limitWith("4:memory:/docker/1f",
                      {{"memory/memory.limit_in_bytes", "4000"}}),
            4000);
  EXPECT_EQ(limitWith("0::/", {{"memory.max", "5000"}}), 5000);
}

TEST(ControlGroup, ThereMayBeNoLimit) {
  EXPECT_EQ(limitWith("0::/", {{"memory.max", "max"}}), INFINITY);
  EXPECT_EQ(limitWith("", {}), INFINITY);
}

} // namespace
