#include "diagnostics/folder/lock.hpp"

#include <cstdlib>

#include "core/parallel/launcher.hpp"
#include "test/unit/catch.hpp"
#include "test/unit/scratch_folder.hpp"

namespace dualwake {

TEST_CASE("the last of the tasks that share a folder takes the lock file away") {
  const ScratchFolder folder;
  {
    const FolderLock first(folder.path, FolderLock::kShared);
    { const FolderLock second(folder.path, FolderLock::kShared); }
    CHECK(std::filesystem::exists(folder.path / ".dualwake.lock"));
  }
  CHECK(std::filesystem::is_empty(folder.path));
}

TEST_CASE("without locks, a holder counts as running unless it is known to have ended") {
  const std::string holder = lock_holder();
  CHECK(may_be_running(holder));
  CHECK(!may_be_running(""));
  CHECK(!may_be_running(holder.substr(0, holder.find(' ')) + " 2000000000"));
  CHECK(may_be_running("another-node 12"));

  setenv("SLURM_JOB_ID", "7", 1);
  setenv("SLURM_RESTART_COUNT", "1", 1);
  CHECK(!may_be_running("another-node 12 " + slurm_job() + "#"));
  CHECK(may_be_running("another-node 12 " + slurm_job() + "#1"));
  CHECK(may_be_running("another-node 12 " + slurm_job() + "0#"));
  unsetenv("SLURM_JOB_ID");
  unsetenv("SLURM_RESTART_COUNT");
}

}  // namespace dualwake
