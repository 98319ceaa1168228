#include "core/parallel/cores.hpp"

#include <cmath>

#include "test/unit/catch.hpp"
#include "test/unit/scratch_folder.hpp"

namespace dualwake {

TEST_CASE("ranks share the job's cores, and not the node's") {
  CHECK(share_of_cores(std::vector(8, 8), INFINITY) == 1);
  CHECK(share_of_cores(std::vector(12, 3), INFINITY) == 4);
  CHECK(share_of_cores(std::vector(16, 1), INFINITY) == 16);
  CHECK(share_of_cores(std::vector(2, 8), INFINITY) == 1);
  CHECK(share_of_cores(std::vector(128, 1), 2.5) == 2);
  CHECK(share_of_cores(std::vector(128, 1), 0.5) == 1);
}

TEST_CASE("the quota of cores is the lowest of the process's control group and its ancestors") {
  const ScratchFolder system;
  const std::string mount = "40 36 0:36 / " + (system.path / "top").string() + " rw shared:9 - ";
  CHECK(std::isinf(core_quota(system.path)));

  SECTION("version 2") {
    system.write("mountinfo", mount + "cgroup2 cgroup2 rw\n");
    system.write("cgroup", "0::/pod/job\n");
    system.write("top/pod/job/cpu.max", "max 100000\n");
    CHECK(std::isinf(core_quota(system.path)));
    system.write("top/pod/cpu.max", "250000 100000\n");
    CHECK(core_quota(system.path) == 2.5);
  }
  SECTION("version 1") {
    system.write("mountinfo", mount + "cgroup cgroup rw,cpu,cpuacct\n");
    system.write("cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/job\n");
    for (const auto& [group, quota] :
         {std::pair{"top/", "-1"}, {"top/job/", "200000"}, {"top/other/", "1000"}}) {
      system.write(std::string(group) + "cpu.cfs_quota_us", quota);
      system.write(std::string(group) + "cpu.cfs_period_us", "50000");
    }
    CHECK(core_quota(system.path) == 4);
  }
}

}  // namespace dualwake
