#include "tools/run/memory.hpp"

#include <cmath>
#include <new>

#include "test/unit/catch.hpp"
#include "test/unit/scratch_folder.hpp"

namespace dualwake {

TEST_CASE("the memory limit is the lowest of the process's control group and its ancestors") {
  const ScratchFolder system;
  const auto mount = [&](const std::string& root, const std::string& place,
                         const std::string& kind) {
    system.write("mountinfo",
                 "40 36 0:36 " + root + " " + (system.path / place).string() + " rw shared:9 - " +
                     kind + "\n",
                 std::ios::app);
  };
  CHECK(std::isinf(control_group_limit(system.path)));

  SECTION("version 2") {
    mount("/", "unified", "cgroup2 cgroup2 rw");
    system.write("cgroup", "0::/slurm/job_7/step_0\n");
    system.write("unified/slurm/memory.max", "9000\n");
    system.write("unified/slurm/job_7/memory.max", "4000\n");
    system.write("unified/slurm/job_7/step_0/memory.max", "max\n");
    system.write("unified/slurm/job_8/memory.max", "10\n");
    CHECK(control_group_limit(system.path) == 4000);
  }
  SECTION("version 1, beside other controllers") {
    mount("/", "cpu", "cgroup cgroup rw,cpu");
    mount("/", "memory", "cgroup cgroup rw,memory");
    system.write("cgroup", "5:cpu:/other\n4:memory:/job:7\n0::/\n");
    system.write("memory/memory.limit_in_bytes", "9223372036854771712\n");
    system.write("memory/job:7/memory.limit_in_bytes", "3000\n");
    system.write("memory/other/memory.limit_in_bytes", "10\n");
    CHECK(control_group_limit(system.path) == 3000);
  }
  SECTION("a container, whose mount starts at its own group") {
    mount("/docker/abc", "memory", "cgroup cgroup rw,memory");
    system.write("cgroup", "4:memory:/docker/abc/inner\n");
    system.write("memory/memory.limit_in_bytes", "2000\n");
    CHECK(control_group_limit(system.path) == 2000);
    system.write("memory/inner/memory.limit_in_bytes", "1000\n");
    CHECK(control_group_limit(system.path) == 1000);
  }
}

TEST_CASE("a failed allocation is told in plain words, whatever message it is part of") {
  for (const std::string name : {std::bad_alloc().what(), std::bad_array_new_length().what()}) {
    const std::string message = explain_memory("laser.h5: " + name);
    CHECK(message.starts_with("laser.h5: out of memory ("));
    CHECK(!mentions(message, "bad_"));
  }
  CHECK(explain_memory("no such file") == "no such file");
}

}  // namespace dualwake
